select
    12 * sum(totals.withdrawn_mwh)::decimal(27, 9) as total_weight,
    count(*) as hours
from market_totals as totals
inner join batch.days as days on last_day(totals.trading_date) = days.trading_date
having total_weight > 0
