select section, sum(amount) as amount
from manual_lines
where kind = 'posting'
group by section
order by section
