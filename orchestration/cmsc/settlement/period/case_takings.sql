-- `room` is what the case's lines were paid, less their other claims.
create or replace temp table case_claims as
select
    determined.case_id,
    determined.given_back,
    determined.amount as agreed,
    recoveries.participant_id,
    recoveries.resource_id,
    recoveries.section,
    recoveries.pool as item,
    sum(recoveries.amount) as claimed,
    sum(recoveries.amount + recoveries.left_on_line) as room
from recoveries
inner join determined using (case_id)
where recoveries.treatment = 'case' and recoveries.trading_date <= last_day(determined.determined_on)
group by all;

-- An agreed amount is split among owners by their claims or, if nothing was claimed, by their room.
create or replace temp table agreed_claimants as
select
    *,
    (case_id, given_back) as pool_id,
    agreed as pool,
    if(sum(claimed) over (partition by case_id, given_back) > 0, claimed, room) as weight
from case_claims
where agreed is not null
qualify weight > 0;

create or replace temp table case_takings as
select case_id, given_back, participant_id, resource_id, section, item, claimed, claimed as amount
from case_claims
where agreed is null
union all
select case_id, given_back, participant_id, resource_id, section, item, claimed, amount
from split_pools('agreed_claimants');
