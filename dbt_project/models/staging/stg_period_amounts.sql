{{ config(materialized='view') }}

with seen as ({{ seen_each_day('period_amounts') }})

select
    trading_date,
    billing_period,
    section,
    participant_id,
    amount,
    comment,
    file_line
from seen
where billing_period = strftime(trading_date, '%Y-%m')
qualify {{ is_latest('section, participant_id, comment') }}
