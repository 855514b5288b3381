{{ config(materialized='view') }}

-- Reserve is converted here, though it is settled as issued (study, 5.2 and 5.5.5).
select
    resources.participant_id,
    schedules.resource_id,
    schedules.trading_date,
    hour_of(schedules.slot) as "hour",
    interval_of(schedules.slot) as "interval",
    schedules.product,
    schedules.market_mw as issued_market_mw,
    schedules.dispatch_mw as issued_dispatch_mw,
    factors.factor::decimal(18, 11) as factor,
    at_dmp(schedules.market_mw, factors.factor_e11) as market_mw,
    at_dmp(schedules.dispatch_mw, factors.factor_e11) as dispatch_mw
from {{ ref('stg_schedules') }} as schedules
inner join {{ ref('conversion_factors') }} as factors using (resource_id, trading_date)
inner join {{ ref('stg_resources') }} as resources using (resource_id, trading_date)
