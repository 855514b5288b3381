{{ config(materialized='view') }}

with seen as ({{ seen_each_day('cases') }})

select
    trading_date,
    case_id,
    notice_received,
    response_due,
    responded_on,
    information_requested_on,
    determined_on,
    amount,
    file_line
from seen
qualify {{ is_latest('case_id') }}
