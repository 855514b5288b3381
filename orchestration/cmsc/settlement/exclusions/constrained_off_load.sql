-- 3.5.1C: a load earns nothing for being constrained off.
select
    line_id,
    0 as amount
from lines
where kind = 'load' and issued_dispatch_mw < issued_market_mw
