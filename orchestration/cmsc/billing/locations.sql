with named as (
    select * from newest
    union
    select * from settled
    anti join newest using (trading_date, resource_id)
)

select
    trading_date,
    coalesce(location_id, resource_id) as location,
    list(distinct resource_id order by resource_id) as resources
from named
group by trading_date, location
having bool_or(location_id != resource_id)
order by trading_date, location
