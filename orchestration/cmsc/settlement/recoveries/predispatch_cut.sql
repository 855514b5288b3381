-- 3.5.10: the credit for the MW that pre-dispatch had already cut.
with cut as (
    select
        *,
        greatest(dispatch_mw, predispatch_mw) as foreseen_mw
    from constrained_off_interties
    where predispatch_mw < market_mw
)

select
    line_id,
    credit_with(side, price, market_mw, foreseen_mw, foreseen_mw, curve_limited(curve, price_floor)) as claim
from cut
