with affected as (
    select
        resource_id,
        trading_date,
        hour,
        "interval",
        lines.amount
    from delivered_energy
    left join (
        select * from lines
        where product = 'energy'
    ) as lines using (resource_id, trading_date, hour, "interval")
    where estimated
)

select
    resource_id,
    count(distinct trading_date) as days,
    count(*) as intervals,
    coalesce(sum(amount), 0) as amount
from affected
group by resource_id
order by intervals desc, resource_id asc
