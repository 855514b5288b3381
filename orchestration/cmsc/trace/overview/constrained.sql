-- The MW by which lines were constrained, and what they were paid: for one resource's `own` lines, and for all.
with counted as (
    select
        own,
        product,
        amount,
        dispatch_mw > market_mw as is_on,
        -- The credit rests on whichever of D and A has the greater profit, and on neither if the sign test fails.
        case
            when sign(dispatch_mw - market_mw) != sign(actual_mw - market_mw) then 0
            when op_dispatch >= op_actual then abs(dispatch_mw - market_mw)
            else abs(actual_mw - market_mw)
        end as mw
    from lines
)

select
    product,
    is_on,
    sum(mw) filter (where own) as own_mw,
    sum(amount) filter (where own) as own_amount,
    sum(mw) as all_mw,
    sum(amount) as all_amount
from counted
group by product, is_on
having bool_or(own)
