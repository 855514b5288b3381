-- What each day's period or a case will take back, and the cases that its events name.
with claims as (
    select trading_date, sum(amount) as amount from recoveries
    where treatment not in ('excluded', 'withheld')
    group by trading_date
),

cases as (
    select trading_date, list_sort(list_distinct(list(case_id))) as case_ids from case_events
    group by trading_date
)

select
    trading_date,
    coalesce(claims.amount, 0.00) as claims,
    coalesce(cases.case_ids, []) as case_ids
from batch.days
left join claims using (trading_date)
left join cases using (trading_date)
