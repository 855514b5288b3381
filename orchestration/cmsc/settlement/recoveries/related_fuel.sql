-- 3.5.6D: what a generator fuelled by a related one gained by offering above its limit.
select
    line_id,
    changed_terms(
        market_mw, dispatch_mw, actual_mw, curve_limited(curve_capped(curve, event_price), price_floor)
    ) as changed,
    credit - credit_on(side, price, changed) as claim,
    case_id
from event_lines
where event_kind = 'related_fuel'
