-- 3.5.9: a stand-in keeps no more than the original resource's offer would have earned.
with replaced as (
    select
        lines.*,
        curve_at_dmp(original.curve, lines.factor_e11) as original_curve
    from event_lines as lines
    inner join stg_offers as original using (trading_date, hour, product)
    where lines.event_kind = 'replacement_energy' and original.resource_id = lines.original_resource_id
)

select
    line_id,
    changed_terms(
        market_mw, dispatch_mw, actual_mw, curve_limited(original_curve, price_floor)
    ) as changed,
    credit - credit_on(side, price, changed) as claim
from replaced
