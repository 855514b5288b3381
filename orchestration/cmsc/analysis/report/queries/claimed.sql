select resource_id, section, sum(amount) as amount
from recoveries
where is_shown(participant_id) and pool is not null
group by resource_id, section
order by section, resource_id
