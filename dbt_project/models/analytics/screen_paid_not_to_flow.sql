-- The pattern behind 3.5.10: a market schedule that is won day after day, and never has to flow.
with idle_days as (
    select
        resource_id,
        trading_date,
        rules.screen_not_flowing_days,
        sum(hours.market_mw) as market_mwh,
        sum(hours.constrained_off_mw) as off_mwh
    from {{ ref('resource_hours') }} as hours
    inner join {{ source('batch', 'rules') }} as rules using (trading_date)
    group by resource_id, trading_date, rules.screen_not_flowing_days, rules.screen_not_flowing_pct
    having off_mwh > 0 and off_mwh * 100 >= market_mwh * rules.screen_not_flowing_pct
),

streaks as (
    {{ runs_of_days('idle_days', 'screen_not_flowing_days') }}
),

hour_runs as (
    select
        *,
        {{ hour_run() }} as hour_run
    from streaks
    inner join {{ ref('resource_hours') }} as hours using (resource_id, trading_date)
    where hours.constrained_off_mw > 0 and not hours.has_event
)

select
    participant_id,
    resource_id,
    trading_date,
    run_began,
    min(hour) as from_hour,
    max(hour) as to_hour,
    format(
        'It was constrained off for {}h of the {}h in its market schedule, on one of at least {} such days in a row, '
        || 'and was paid {} in these hours.',
        in_mw(off_mwh), in_mw(market_mwh), screen_not_flowing_days, in_dollars(sum(amount))
    ) as evidence
from hour_runs
group by participant_id, resource_id, trading_date, run_began, hour_run, off_mwh, market_mwh, screen_not_flowing_days
having sum(constrained_off_amount) > 0
