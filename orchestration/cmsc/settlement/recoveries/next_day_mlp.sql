-- 3.5.7A: the credit for being constrained on up to the minimum loading point.
select
    line_id,
    changed_terms(
        market_mw, least(dispatch_mw, mlp_mw), least(actual_mw, mlp_mw), curve_limited(curve, price_floor)
    ) as changed,
    credit_on(side, price, changed) as claim
from event_lines
where event_kind = 'next_day_mlp' and dispatch_mw > market_mw and market_mw < mlp_mw
