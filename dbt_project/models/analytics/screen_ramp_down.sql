-- A ramp is a run of hours, each dispatched lower than the one before, that reaches zero.
with hours as (
    select
        hours.*,
        offers.first_price,
        rules.screen_offer_rise,
        rules.screen_offer_rise_pct,
        max(hours.dispatch_mw) over (by_hour range between 1 preceding and 1 preceding) as mw_before,
        min(offers.first_price) over (
            by_hour range between rules.screen_ramp_lookback_hours preceding and 1 preceding
        ) as price_before
    from {{ ref('resource_hours') }} as hours
    inner join {{ source('batch', 'rules') }} as rules using (trading_date)
    left join {{ ref('offer_prices') }} as offers using (resource_id, trading_date, hour)
    where hours.kind = 'generator'
    window by_hour as (partition by resource_id order by hours.hour_number)
),

falling as (
    select
        *,
        hour_number - row_number() over (partition by resource_id order by hour_number) as ramp
    from hours
    where dispatch_mw < mw_before and last_dispatch_mw <= first_dispatch_mw
),

ramps as (
    select
        *,
        first(mw_before) over in_order as top_mw,
        min(price_before) over in_order as earlier_price
    from falling
    window in_order as (partition by resource_id, ramp order by hour_number)
    qualify bool_or(last_dispatch_mw = 0) over (partition by resource_id, ramp)
),

paid as (
    select
        *,
        {{ hour_run() }} as hour_run
    from ramps
    where
        constrained_on_amount > 0
        and not has_event
        and has_risen(earlier_price, first_price, screen_offer_rise, screen_offer_rise_pct)
)

select
    participant_id,
    resource_id,
    trading_date,
    min(hour) as from_hour,
    max(hour) as to_hour,
    format(
        'It raised its offer from {} to {}, and was paid {} while it ramped from {} to zero.',
        in_dollars(min(earlier_price)), in_dollars(max(first_price)), in_dollars(sum(amount)), in_mw(max(top_mw))
    ) as evidence
from paid
group by participant_id, resource_id, trading_date, hour_run
