select
    resource_id,
    participant_id,
    arg_max(coalesce(lower(fuel), kind), trading_date) as name,
    count(*) filter (where amount != 0) as lines,
    sum(if(direction = 'Constrained on', amount, 0)) as constrained_on,
    sum(if(direction = 'Constrained off', amount, 0)) as constrained_off,
    sum(if(direction = 'Reserve', amount, 0)) as reserve,
    sum(amount) as net
from lines
group by resource_id, participant_id
order by abs(net) desc, resource_id asc, participant_id asc
