-- 3.5.1B: an export is not charged for the MW that the operator added or cut.
with unmodified as (
    select
        *,
        greatest(0, dispatch_mw - event_mw) as own_mw
    from event_lines
    where event_kind = 'net_interchange_limit' and product = 'energy' and credit < 0
)

select
    line_id,
    least(
        0, greatest(credit, credit_with(side, price, market_mw, own_mw, own_mw, curve_limited(curve, price_floor)))
    ) as amount
from unmodified
where amount != credit
