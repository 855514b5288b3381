select
    resource_id,
    coalesce(fuel, 'no fuel given') as fuel,
    sum(intervals) as intervals,
    sum(operational_mw - revenue_mw) as difference_mw,
    sum(dispatch_mw) as dispatch_mw
from meter_days
where kind = 'generator'
group by resource_id, meter_days.fuel
order by resource_id
