-- Events that name no case are listed day by day.
with claimed as (
    select case_id, participant_id, resource_id, section, trading_date, 0.00 as amount from case_events
    union all
    select case_id, participant_id, resource_id, section, trading_date, amount from recoveries
    where treatment = 'case'
)

select
    case_id,
    string_agg(distinct participant_id, ', ' order by participant_id) as participant_id,
    resource_id,
    section,
    min(trading_date) as first_day,
    max(trading_date) as last_day,
    sum(amount) as at_stake
from claimed
group by case_id, resource_id, section, if(case_id is null, trading_date, null)
order by first_day, resource_id, section
