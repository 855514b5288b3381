-- 3.5.2. `side` is +1 for one who sells and -1 for one who buys.

-- How much of a quantity falls on one step. MW beyond the last step fall on none.
create or replace macro step_mw(step, mw) as (least(mw, step.to_mw) - least(mw, step.from_mw));

create or replace macro step_profit(step, market_price, mw) as ((market_price - step.price) * step_mw(step, mw));

-- OP(Q) for one interval, to the cent. At $40, 198 MW offered at $28 earn 12 x 198 / 12 = $198.
create or replace macro operating_profit(side, market_price, mw, curve) as (
    twelfth_dollars(side * list_sum(list_transform(curve, lambda s: step_profit(s, market_price, mw))))
);

-- The resource must have moved the way that it was told to.
create or replace macro followed_dispatch(market_mw, dispatch_mw, actual_mw) as (
    sign(dispatch_mw - market_mw) = sign(actual_mw - market_mw)
);

create or replace macro credit_from_profits(followed, op_market, op_dispatch, op_actual) as (
    case when followed then op_market - greatest(op_dispatch, op_actual) else 0 end
);

-- The whole formula, for the rules that ask what a line would have been with one thing changed.
create or replace macro credit_with(side, market_price, market_mw, dispatch_mw, actual_mw, curve) as (
    credit_from_profits(
        followed_dispatch(market_mw, dispatch_mw, actual_mw),
        operating_profit(side, market_price, market_mw, curve),
        operating_profit(side, market_price, dispatch_mw, curve),
        operating_profit(side, market_price, actual_mw, curve)
    )
);

-- A recovery names its changed terms as the column `changed`, so that `explain` can show them.
create or replace macro changed_terms(market, dispatch, actual, steps) as (
    struct_pack(market_mw := market, dispatch_mw := dispatch, actual_mw := actual, curve := steps)
);
create or replace macro credit_on(side, market_price, terms) as (
    credit_with(side, market_price, terms.market_mw, terms.dispatch_mw, terms.actual_mw, terms.curve)
);
