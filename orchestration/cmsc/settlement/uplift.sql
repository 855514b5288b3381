-- Each hour's CMSC is charged to those who withdrew energy in it.
create or replace temp table hourly_claimants as
with pools as (
    select
        trading_date,
        hour,
        -sum(amount) as pool
    from cmsc_lines
    group by trading_date, hour
)

select
    (pools.trading_date, pools.hour) as pool_id,
    pools.trading_date,
    pools.hour,
    pools.pool,
    coalesce(withdrawals.participant_id, 'UNALLOCATED') as participant_id,
    coalesce(withdrawals.weight, 1) as weight
from pools
left join withdrawals using (trading_date, hour)
where pools.pool != 0;

create or replace temp table uplift_lines as
select
    shares.* exclude (pool_id),
    rules.charge_type_uplift as charge_type
from split_pools('hourly_claimants') as shares
inner join batch.rules as rules using (trading_date)
where shares.amount != 0;

drop table hourly_claimants;
