{{ config(materialized='view') }}

select
    offers.resource_id,
    offers.trading_date,
    offers.hour,
    offers.product,
    case
        when offers.product = 'energy' and factors.method is not null
            then curve_at_dmp(offers.curve, factors.factor_e11)
        else offers.curve
    end as curve,
    offers.file_line
from {{ ref('stg_offers') }} as offers
inner join {{ ref('conversion_factors') }} as factors using (resource_id, trading_date)
