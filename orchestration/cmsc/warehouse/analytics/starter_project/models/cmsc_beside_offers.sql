-- An example to change or delete: each hour's energy CMSC, beside the range of prices offered.
with paid as (
    select
        resource_id,
        trading_date,
        hour,
        sum(amount) as amount
    from {{ source('latest', 'cmsc_lines') }}
    where product = 'energy'
    group by resource_id, trading_date, hour
)

select
    paid.*,
    min(offers.price) as lowest_price,
    max(offers.price) as highest_price
from paid
inner join {{ source('inputs', 'offers') }} as offers using (resource_id, trading_date, hour)
where offers.product = 'energy'
group by all
