-- A missing schedule row is a zero, so every resource has every hour.
with hours as (
    select
        days.*,
        clock.hour::tinyint as hour
    from {{ ref('resource_days') }} as days
    cross join generate_series(1, 24) as clock (hour)
),

scheduled as (
    select
        resource_id,
        trading_date,
        hour,
        sum(market_mw) as market_sum,
        sum(dispatch_mw) as dispatch_sum,
        max(if("interval" = 1, dispatch_mw, 0)) as first_dispatch_mw,
        max(if("interval" = 12, dispatch_mw, 0)) as last_dispatch_mw
    from {{ source('inputs', 'schedules') }}
    where product = 'energy'
    group by resource_id, trading_date, hour
),

paid as (
    select
        resource_id,
        trading_date,
        hour,
        sum(amount) as amount,
        sum(amount) filter (where product = 'energy' and issued_dispatch_mw > issued_market_mw) as on_amount,
        sum(amount) filter (where product = 'energy' and issued_dispatch_mw < issued_market_mw) as off_amount,
        sum(greatest(issued_market_mw - issued_dispatch_mw, 0)) filter (where product = 'energy') as off_sum
    from {{ source('latest', 'cmsc_lines') }}
    group by resource_id, trading_date, hour
),

event_hours as (
    select distinct
        resource_id,
        trading_date,
        unnest(generate_series(from_hour, to_hour)) as hour,
        true as has_event
    from {{ source('inputs', 'events') }}
)

select
    resource_id,
    trading_date,
    hour,
    (trading_date - date '2002-05-01') * 24 + hour as hour_number,
    hours.participant_id,
    hours.kind,
    hours.mlp_mw,
    hourly_mean(coalesce(scheduled.market_sum, 0)) as market_mw,
    hourly_mean(coalesce(scheduled.dispatch_sum, 0)) as dispatch_mw,
    coalesce(scheduled.first_dispatch_mw, 0) as first_dispatch_mw,
    coalesce(scheduled.last_dispatch_mw, 0) as last_dispatch_mw,
    hourly_mean(coalesce(paid.off_sum, 0)) as constrained_off_mw,
    coalesce(paid.amount, 0)::decimal(18, 2) as amount,
    paid.on_amount::decimal(18, 2) as constrained_on_amount,
    paid.off_amount::decimal(18, 2) as constrained_off_amount,
    coalesce(event_hours.has_event, false) as has_event
from hours
left join scheduled using (resource_id, trading_date, hour)
left join paid using (resource_id, trading_date, hour)
left join event_hours using (resource_id, trading_date, hour)
