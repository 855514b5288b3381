-- The claims behind a period's postings, by day.
select
    recoveries.participant_id,
    recoveries.resource_id,
    recoveries.section,
    recoveries.case_id,
    recoveries.trading_date,
    count(*) as line_count,
    array_to_string(list_sort(list_distinct(list(recoveries.hour))), ', ') as hours,
    sum(recoveries.credit) as credit,
    sum(recoveries.amount) as amount
from recoveries
cross join batch.days as days
where case recoveries.treatment
        when 'recovered' then last_day(recoveries.trading_date) = days.trading_date
        when 'next_period' then last_day(last_day(recoveries.trading_date) + 1) = days.trading_date
        when 'case' then recoveries.case_id in (
                select determined.case_id from determined
                where not determined.given_back
            )
    end
group by
    recoveries.participant_id, recoveries.resource_id, recoveries.section, recoveries.case_id, recoveries.trading_date
order by recoveries.trading_date, recoveries.case_id
