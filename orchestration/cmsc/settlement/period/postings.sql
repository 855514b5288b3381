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
    select participant_id, resource_id, section, item, if(given_back, -amount, amount) as amount, case_id
    from case_takings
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
