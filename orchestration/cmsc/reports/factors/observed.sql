select
    resource_id,
    count(*) as settled_days,
    sum(intervals) as intervals,
    coalesce(list(revenue_mw order by trading_date) filter (where meter_days.intervals > 0), []) as revenue_mw,
    coalesce(list(operational_mw order by trading_date) filter (where meter_days.intervals > 0), []) as operational_mw
from meter_days
left join since using (resource_id)
where trading_date >= coalesce(first_day, trading_date)
group by resource_id
order by resource_id
