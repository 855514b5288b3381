-- A share rests on every line and withdrawal of its hour or period, whoever's the meter.
with shares as (
    select amount from amounts
    semi join estimated_hours using (trading_date, hour)
    where resource_id is null
    union all
    select amount from manual_lines
    where kind = 'share' and trading_date in (select last_day(hours.trading_date) from estimated_hours as hours)
)

select
    count(*) as lines,
    sum(amount) as amount
from shares
having count(*) > 0
