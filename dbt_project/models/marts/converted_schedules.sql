{{ config(materialized='view') }}

with factored as (
    select
        schedules.*,
        -- Reserve is settled as issued (study, 5.5.5).
        case when schedules.product = 'energy' then factors.factor_e11 else 100000000000 end as factor_e11
    from {{ ref('stg_schedules') }} as schedules
    inner join {{ ref('conversion_factors') }} as factors using (resource_id, trading_date)
)

select
    resource_id,
    trading_date,
    slot,
    product,
    at_dmp(market_mw, factor_e11) as market_mw,
    at_dmp(dispatch_mw, factor_e11) as dispatch_mw,
    factored.market_mw as issued_market_mw,
    factored.dispatch_mw as issued_dispatch_mw,
    predispatch_mw,
    actual_mw,
    reason_code,
    file_line,
    other_file_line
from factored
