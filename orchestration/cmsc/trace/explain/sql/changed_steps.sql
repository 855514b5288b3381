-- The steps of the curve on which a rule measured its claim, and the three operating profits on its changed terms.
with changed_lines as (
    select
        lines.line_id,
        lines.slot,
        lines."interval",
        lines.product,
        lines.side,
        lines.price,
        lines.credit,
        measured.claim,
        measured.changed.market_mw as market,
        measured.changed.dispatch_mw as dispatch,
        measured.changed.actual_mw as actual,
        list_filter(measured.changed.curve, lambda s: s.to_mw > s.from_mw) as curve  -- noqa: RF01
    from measured
    inner join lines using (line_id)
    semi join asked on lines.slot between asked.first_slot and asked.last_slot
    where measured.changed is not null
),

steps as (
    select
        * exclude (curve),
        operating_profit(side, price, market, curve) as op_market,
        operating_profit(side, price, dispatch, curve) as op_dispatch,
        operating_profit(side, price, actual, curve) as op_actual,
        credit_with(side, price, market, dispatch, actual, curve) as changed_credit,
        curve_text(curve) as offer,
        generate_subscripts(curve, 1) as step,
        unnest(curve) as used
    from changed_lines
)

select
    * exclude (used),
    used.price as step_price,
    step_mw(used, market) as market_mw,
    step_mw(used, dispatch) as dispatch_mw,
    step_mw(used, actual) as actual_mw,
    step_profit(used, price, market) as market_profit,
    step_profit(used, price, dispatch) as dispatch_profit,
    step_profit(used, price, actual) as actual_profit
from steps
