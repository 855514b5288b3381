create temp view lines as
select
    *,
    case
        when product != 'energy' then 'Reserve'
        when issued_dispatch_mw > issued_market_mw then 'Constrained on'
        else 'Constrained off'
    end as direction
from cmsc_lines;
