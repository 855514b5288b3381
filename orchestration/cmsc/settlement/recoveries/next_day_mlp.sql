-- 3.5.7A: the credit for being constrained on up to the minimum loading point.
select
    line_id,
    credit_with(
        side, price, market_mw, least(dispatch_mw, mlp_mw), least(actual_mw, mlp_mw), curve_limited(curve, price_floor)
    ) as claim
from event_lines
where event_kind = 'next_day_mlp' and dispatch_mw > market_mw and market_mw < mlp_mw
