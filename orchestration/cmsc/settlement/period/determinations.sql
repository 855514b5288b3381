create or replace temp table determined as
select * from stg_cases
where date_trunc('month', determined_on) = date_trunc('month', trading_date);

-- `room` is what the case's lines were paid, less their other claims.
create or replace temp table case_claims as
select
    case_id,
    participant_id,
    resource_id,
    section,
    pool as item,
    sum(amount) as claimed,
    sum(amount + left_on_line) as room
from recoveries
semi join determined using (case_id)
where treatment = 'case'
group by case_id, participant_id, resource_id, section, pool;
