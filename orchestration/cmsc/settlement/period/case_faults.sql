select
    days.trading_date,
    determined.file_line,
    'amount' as column_name,
    format(
        'case {} determines {}, above the {} that its lines were paid less their other claims (3.5.6E)',
        determined.case_id, determined.amount::varchar, coalesce(sum(case_claims.room), 0.00)::varchar
    ) as cause,
    'Check that each of its events names it in case_id, and then the amount' as remedy
from determined
cross join batch.days as days
left join case_claims using (case_id, given_back)
where not determined.given_back
group by days.trading_date, determined.file_line, determined.case_id, determined.amount
having determined.amount > coalesce(sum(case_claims.room), 0)
union all
select
    cases.trading_date,
    cases.file_line,
    'case_id' as column_name,
    format(
        'case {} has events of more than one resource or section: {}', cases.case_id,
        string_agg(
            format('{} {} ({}, line {})', events.resource_id, events.section, events.file, events.line), '; '
            order by events.file, events.line
        )
    ) as cause,
    'Give each resource and section its own case' as remedy
from stg_cases as cases
inner join case_events as events using (case_id)
group by cases.trading_date, cases.file_line, cases.case_id
having count(distinct events.resource_id) > 1 or count(distinct events.section) > 1
union all
-- Such a claim would hold its part of the line for ever, and never be posted.
select
    cases.trading_date,
    cases.file_line,
    'determined_on' as column_name,
    format(
        'case {} was determined in a billing period before its event of {} ({}, line {})',
        cases.case_id, events.trading_date, events.file, events.line
    ) as cause,
    'Correct the date, or give the event its own case' as remedy
from stg_cases as cases
inner join case_events as events using (case_id)
where last_day(cases.determined_on) < events.trading_date
