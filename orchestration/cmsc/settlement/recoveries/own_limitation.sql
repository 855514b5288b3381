-- 3.5.1A: a load held below its market schedule by its own equipment keeps nothing.
select
    line_id,
    credit as claim
from event_lines
where event_kind = 'own_limitation' and dispatch_mw < market_mw
