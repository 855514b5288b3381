select trading_date, sum(amount) as amount
from cmsc_lines
where participant_id = coalesce($1, participant_id)
group by trading_date
