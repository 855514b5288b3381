-- The participant's own postings are only a part of a pool, so pools come from `period_amounts` alone.
create or replace temp table shares as
with pools as (
    select
        section as pool_id,
        sum(paid_out) as pool
    from item_amounts
    group by section
)

select
    *,
    false as remainder_cent,
    own_share(pool, weight, total_weight) as amount
from pools
cross join period_weights
cross join market_weight;
