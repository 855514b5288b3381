select section, sum(amount) as amount
from manual_lines
where is_shown(participant_id) and kind = 'posting'
group by section
order by section
