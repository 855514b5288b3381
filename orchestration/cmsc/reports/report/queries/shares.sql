select section as pool, participant_id, sum(amount) as amount
from manual_lines
where kind = 'share'
group by section, participant_id
order by pool, participant_id
