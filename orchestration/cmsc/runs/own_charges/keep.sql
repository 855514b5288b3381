-- The amount comes from the exact quantity and price. They themselves are kept to six decimals.
insert into own.lines
select resource_id, trading_date, hour, "interval", quantity, price, round(quantity * price, 2) as amount
from own.given
where quantity != 0
