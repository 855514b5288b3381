select resource_id, section, sum(amount) as amount
from recoveries
where pool is not null
group by resource_id, section
order by section, resource_id
