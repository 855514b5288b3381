-- A seller that is constrained on is paid its offer less the price, so its credit says how far apart they are.
with constrained_on as (
    select
        resource_id,
        trading_date,
        sum(amount) as credit,
        sum(issued_dispatch_mw - issued_market_mw) as on_sum,
        sum((issued_dispatch_mw - issued_market_mw)::decimal(20, 3) * price) as worth_sum
    from {{ source('latest', 'cmsc_lines') }}
    anti join (
        select * from {{ ref('resource_hours') }}
        where has_event
    ) using (resource_id, trading_date, hour)
    where product = 'energy' and kind in ('generator', 'import') and issued_dispatch_mw > issued_market_mw
    group by resource_id, trading_date
),

dear_days as (
    select
        constrained_on.*,
        rules.screen_high_offer_days
    from constrained_on
    inner join {{ source('batch', 'rules') }} as rules using (trading_date)
    where
        credit >= rules.screen_high_offer_least_amount
        and credit * 12 >= on_sum::decimal(20, 3) * rules.screen_high_offer_margin
        and credit * 12 + worth_sum >= worth_sum::decimal(20, 2) * rules.screen_high_offer_ratio
),

streaks as (
    {{ runs_of_days('dear_days', 'screen_high_offer_days') }}
),

hour_runs as (
    select
        *,
        {{ hour_run() }} as hour_run
    from streaks
    inner join {{ ref('resource_hours') }} as hours using (resource_id, trading_date)
    where hours.constrained_on_amount > 0 and not hours.has_event
)

select
    participant_id,
    resource_id,
    trading_date,
    run_began,
    min(hour) as from_hour,
    max(hour) as to_hour,
    format(
        'That day it was constrained on for {}h, which earned {} at the price, and was paid {} more for its offers.',
        in_mw(hourly_mean(on_sum)),
        in_dollars(from_cents(rounded_quotient(to_cents(worth_sum::decimal(20, 2)), 12))),
        in_dollars(credit)
    ) as evidence
from hour_runs
group by participant_id, resource_id, trading_date, run_began, hour_run, on_sum, worth_sum, credit
