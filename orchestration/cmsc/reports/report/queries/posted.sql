select resource_id, section, -sum(amount) as amount
from manual_lines
where kind = 'posting'
group by resource_id, section
order by section, resource_id
