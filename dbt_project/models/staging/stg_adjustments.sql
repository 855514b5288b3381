{{ config(materialized='view') }}

with seen as ({{ seen('adjustments') }})

select
    trading_date,
    participant_id,
    resource_id,
    charge_type,
    amount,
    comment,
    file_line
from seen
qualify {{ is_latest('participant_id, charge_type, comment, resource_id') }}
