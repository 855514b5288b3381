-- 3.5.7A. The rule takes the credit of the day after, so the hours before midnight are no part of a finding.
with held as (
    select
        resource_id,
        trading_date,
        lines.hour,
        (trading_date - date '2002-05-01') * 288 + slot_of(lines.hour, lines."interval") as interval_number,
        interval_number - row_number() over (partition by resource_id order by interval_number) as stretch
    from {{ source('latest', 'cmsc_lines') }} as lines
    inner join {{ ref('resource_days') }} as days using (resource_id, trading_date)
    inner join {{ source('batch', 'rules') }} as rules using (trading_date)
    where
        days.kind = 'generator'
        and lines.product = 'energy'
        and lines.issued_market_mw < least(lines.issued_dispatch_mw, days.mlp_mw)
        and abs(lines.issued_dispatch_mw - days.mlp_mw) * 100
        <= days.mlp_mw::decimal(20, 3) * rules.screen_mlp_tolerance_pct
),

after_midnight as (
    select distinct
        resource_id,
        trading_date,
        hour,
        first(format('hour {} of {}', hour, trading_date)) over in_order as began
    from held
    window in_order as (partition by resource_id, stretch order by interval_number)
    qualify trading_date > first(trading_date) over in_order
),

hour_runs as (
    select
        *,
        {{ hour_run() }} as hour_run
    from after_midnight
    inner join {{ ref('resource_hours') }} as hours using (resource_id, trading_date, hour)
    where not hours.has_event
)

select
    participant_id,
    resource_id,
    trading_date,
    min(hour) as from_hour,
    max(hour) as to_hour,
    format(
        'It was held on at its minimum loading point of {} from {}, across midnight, and was paid {} after it.',
        in_mw(mlp_mw), began, in_dollars(sum(constrained_on_amount))
    ) as evidence,
    'next_day_mlp' as suggested_event
from hour_runs
group by participant_id, resource_id, trading_date, hour_run, began, mlp_mw
having max(constrained_on_amount) > 0
