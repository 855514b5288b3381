select trading_date, hour, direction, sum(amount) as amount
from lines
group by trading_date, hour, direction
order by trading_date, hour, direction
