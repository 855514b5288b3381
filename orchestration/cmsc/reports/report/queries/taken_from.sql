-- A claim that one of the report's closes posts is counted by its posting, so no dollar stands in two columns.
with parts as (
    select
        participant_id,
        resource_id,
        section,
        amount,
        case
            when treatment in ('excluded', 'withheld') then 'withheld'
            when treatment = 'case' and not list_contains(getvariable('determined'), coalesce(case_id, ''))
                then 'awaiting_case'
            when treatment = 'case' and not list_contains(getvariable('done'), case_id) then 'other_close'
            when treatment = 'recovered' and not list_contains(getvariable('closed'), last_day(trading_date))
                then 'other_close'
            when
                treatment = 'next_period'
                and not list_contains(getvariable('closed'), last_day(last_day(trading_date) + 1))
                then 'other_close'
        end as outcome
    from recoveries
    union all
    select participant_id, resource_id, section, -amount as amount, 'posted' as outcome from manual_lines
    where kind = 'posting'
)

select
    participant_id,
    resource_id,
    section,
    sum(if(outcome = 'posted', amount, 0)) as posted,
    sum(if(outcome = 'withheld', amount, 0)) as withheld,
    sum(if(outcome = 'awaiting_case', amount, 0)) as awaiting_case,
    sum(if(outcome = 'other_close', amount, 0)) as other_close
from parts
where outcome is not null and amount != 0
group by participant_id, resource_id, section
order by sum(abs(amount)) desc, participant_id asc, resource_id asc, section asc
