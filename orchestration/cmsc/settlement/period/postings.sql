-- An agreed amount is split among owners by their claims or, if nothing was claimed, by their room.
create or replace temp table agreed_claimants as
select
    case_claims.*,
    case_claims.case_id as pool_id,
    determined.amount as pool,
    if(sum(case_claims.claimed) over (partition by case_claims.case_id) > 0, case_claims.claimed, case_claims.room)
        as weight
from case_claims
inner join determined using (case_id)
where determined.amount is not null
qualify weight > 0;

create or replace temp table postings as
with taken as (
    select
        recoveries.participant_id,
        recoveries.resource_id,
        recoveries.section,
        recoveries.pool as item,
        recoveries.amount,
        null as case_id
    from recoveries
    cross join batch.days as days
    where days.trading_date = case recoveries.treatment
            when 'recovered' then last_day(recoveries.trading_date)
            when 'next_period' then last_day(last_day(recoveries.trading_date) + 1)
        end
    union all
    select participant_id, resource_id, section, item, claimed as amount, case_id
    from case_claims
    semi join (
        select * from determined
        where amount is null
    ) using (case_id)
    union all
    select participant_id, resource_id, section, item, amount, case_id from split_pools('agreed_claimants')
)

select
    participant_id,
    resource_id,
    section,
    item,
    -sum(taken.amount) as amount,
    concat_ws(
        ', case ', 'CMSC taken back under ' || section, string_agg(distinct case_id, ', case ' order by case_id)
    ) as comment
from taken
group by participant_id, resource_id, section, item;

create or replace temp table item_amounts as
select
    amounts.*,
    if(list_contains(rules.charged_items, amounts.section), -amounts.amount, amounts.amount) as paid_out
from stg_period_amounts as amounts
inner join batch.rules as rules using (trading_date);

create or replace temp table period_weights as
select
    withdrawals.participant_id,
    sum(withdrawals.weight) as weight
from withdrawals
inner join batch.days as days on last_day(withdrawals.trading_date) = days.trading_date
group by withdrawals.participant_id;
