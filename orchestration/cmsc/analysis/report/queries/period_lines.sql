select kind, section, sum(amount) as amount
from manual_lines
where is_shown(participant_id) and kind in ('posting', 'share')
group by kind, section
order by kind, section
