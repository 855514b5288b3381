with taken as (
    select
        resource_id,
        trading_date,
        sum(amount) filter (where treatment in ('recovered', 'next_period')) as recovered,
        sum(amount) filter (where treatment = 'case') as held_for_cases
    from {{ source('latest', 'recoveries') }}
    group by resource_id, trading_date
),

paid as (
    select
        resource_id,
        trading_date,
        sum(amount) filter (where product = 'energy' and issued_dispatch_mw > issued_market_mw) as constrained_on,
        sum(amount) filter (where product = 'energy' and issued_dispatch_mw < issued_market_mw) as constrained_off,
        sum(amount) filter (where product != 'energy') as reserve
    from {{ source('latest', 'cmsc_lines') }}
    group by resource_id, trading_date
)

select
    trading_date,
    resource_id,
    days.participant_id,
    coalesce(lower(days.fuel), days.kind) as fuel,
    days.amount,
    coalesce(paid.constrained_on, 0)::decimal(18, 2) as constrained_on,
    coalesce(paid.constrained_off, 0)::decimal(18, 2) as constrained_off,
    coalesce(paid.reserve, 0)::decimal(18, 2) as reserve,
    coalesce(taken.recovered, 0)::decimal(18, 2) as recovered,
    coalesce(taken.held_for_cases, 0)::decimal(18, 2) as held_for_cases
from {{ ref('resource_days') }} as days
left join paid using (resource_id, trading_date)
left join taken using (resource_id, trading_date)
