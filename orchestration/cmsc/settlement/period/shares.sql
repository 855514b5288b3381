create or replace temp table period_claimants as
with pools as (
    select
        item as pool_id,
        sum(paid_out) as pool
    from (
        select item, -amount as paid_out from postings
        union all
        select section as item, paid_out from item_amounts
    )
    group by item
)

select
    pools.*,
    coalesce(period_weights.participant_id, 'UNALLOCATED') as participant_id,
    coalesce(period_weights.weight, 1) as weight
from pools
left join period_weights on true
where pools.pool != 0;

create or replace temp table shares as select * from split_pools('period_claimants');
