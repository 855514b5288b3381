{{ config(materialized='view') }}

with seen as ({{ seen_each_day('period_amounts') }})

select
    trading_date,
    billing_period,
    section,
    participant_id,
    amount,
    comment,
    place
from seen
qualify {{ is_latest('billing_period, section, participant_id, comment') }} and billing_period = strftime(trading_date, '%Y-%m')
