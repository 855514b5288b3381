select
    coalesce(lower(fuel), kind) as name,
    sum(if(direction = 'Constrained on', amount, 0)) as constrained_on,
    sum(if(direction = 'Constrained off', amount, 0)) as constrained_off,
    sum(if(direction = 'Reserve', amount, 0)) as reserve,
    sum(amount) as net
from lines
group by name
order by net desc, name asc
