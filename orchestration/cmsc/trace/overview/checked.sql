-- Our amounts beside the operator's, on the days whose statements were checked. The operator has no line of a
-- charge type that is this product's own, so a manual line counts only under a type that its statements use.
with stated as (
    select distinct participant_id, trading_date from statements
    where checked
),

compared as (
    select ours.amount from ours
    semi join stated using (participant_id, trading_date)
    where ours.charge != 'manual' or ours.charge_type in (select statements.charge_type from statements)
)

select
    (select list(distinct stated.trading_date) from stated) as days,
    (select coalesce(sum(compared.amount), 0) from compared) as our_amount,
    (select coalesce(sum(theirs.amount) filter (where theirs.checked), 0) from theirs) as their_amount
