-- An offer's prices never fall along its curve, so the lowest price of some pairs is that of the first of them.
select
    resource_id,
    trading_date,
    offers.hour,
    min(offers.price) as first_price,
    case
        when any_value(days.mlp_mw) > 0
            then coalesce(min(offers.price) filter (where offers.quantity_mw >= days.mlp_mw), max(offers.price))
    end as mlp_price
from {{ source('inputs', 'offers') }} as offers
inner join {{ ref('resource_days') }} as days using (resource_id, trading_date)
where days.kind = 'generator' and offers.product = 'energy' and offers.quantity_mw > 0
group by resource_id, trading_date, offers.hour
