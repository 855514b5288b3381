-- A charge's lines, from what its query has `given`. A query gives an amount only where its quantity is rounded.
with lines as not materialized (
    select null::decimal(18, 2) as amount, null::varchar as product, null::tinyint as "interval"
    where false
    union all by name
    select * from given
),

priced as (
    select * replace (coalesce(amount, priced_at(quantity, price)) as amount) from lines
    where quantity != 0 or amount != 0
)

select
    stg_resources.participant_id, resource_id, trading_date, priced.hour, coalesce(priced."interval", 0) as "interval",
    priced.charge_type, priced.quantity, priced.price, priced.amount, stg_resources.zone, priced.product
from priced
inner join stg_resources using (resource_id, trading_date)
semi join charged_days using (trading_date)
where priced.amount is distinct from 0
