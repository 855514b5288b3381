-- 3.5.6B: what the generator gained by raising its offer for the MW up to its minimum loading point.
with unraised as (
    select
        *,
        curve_capped(curve_below(curve, mlp_mw), event_price) || curve_above(curve, mlp_mw) as earlier_curve
    from event_lines
    where event_kind = 'mlp_offer_raised'
)

select
    line_id,
    changed_terms(
        market_mw, dispatch_mw, actual_mw, curve_limited(earlier_curve, price_floor)
    ) as changed,
    credit - credit_on(side, price, changed) as claim,
    case_id
from unraised
