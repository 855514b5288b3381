-- 3.5.1A. As in the compliance report, the operational meter is compared with the dispatch as issued.
-- Where it is missing, the revenue meter is compared with the converted dispatch.
with paid_to_be_off as (
    select
        resource_id,
        trading_date,
        hour,
        if(telemetry.mw is null, lines.dispatch_mw, lines.issued_dispatch_mw) as instructed_mw,
        abs(coalesce(telemetry.mw, lines.actual_mw) - instructed_mw) as deviation_mw,
        deviation_mw > rules.compliance_deadband_mw
        and deviation_mw * 100 > instructed_mw::decimal(20, 3) * rules.compliance_deadband_pct as outside,
        rules.screen_not_following_pct
    from {{ source('latest', 'cmsc_lines') }} as lines
    inner join {{ source('batch', 'rules') }} as rules using (trading_date)
    left join {{ source('inputs', 'telemetry') }} as telemetry using (resource_id, trading_date, hour, "interval")
    where lines.kind = 'load' and lines.product = 'energy' and lines.dispatch_mw < lines.market_mw and lines.amount > 0
),

not_following as (
    select
        resource_id,
        trading_date,
        hour,
        count(*) as paid_intervals,
        count(*) filter (where outside) as outside_intervals,
        max(deviation_mw) as deviation_mw
    from paid_to_be_off
    group by resource_id, trading_date, hour, screen_not_following_pct
    having outside_intervals > 0 and outside_intervals * 100 >= paid_intervals * screen_not_following_pct
),

hour_runs as (
    select
        *,
        {{ hour_run() }} as hour_run
    from not_following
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
        'It was paid {} for being constrained off, but was outside the deadband in {} of {} intervals, '
        || 'as much as {} from its dispatch.',
        in_dollars(sum(constrained_off_amount)), sum(outside_intervals), sum(paid_intervals), in_mw(max(deviation_mw))
    ) as evidence,
    'own_limitation' as suggested_event
from hour_runs
group by participant_id, resource_id, trading_date, hour_run
