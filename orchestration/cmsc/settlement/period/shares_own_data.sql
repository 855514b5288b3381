-- A total that lacks an hour would overstate every share, so then there is none.
create or replace temp table market_weight as
select 12 * sum(totals.withdrawn_mwh)::decimal(27, 9) as total_weight
from market_totals as totals
inner join batch.days as days on last_day(totals.trading_date) = days.trading_date
having count(*) = getvariable('settled_hours') and total_weight > 0;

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

create or replace temp view share_warnings as
select
    '' as column_name,
    'market_totals lacks hours of the period, so its 4.8 shares are left out' as cause,
    'Add the market''s totals for every hour of every settled day' as remedy
where exists (select 1 from item_amounts) and not exists (select 1 from market_weight)
union all
select distinct
    '' as column_name,
    format('period_amounts has no pool for item {}, so that share is left out', item) as cause,
    'Add the whole market''s amount' as remedy
from postings
where amount != 0 and item not in (select given.section from item_amounts as given);
