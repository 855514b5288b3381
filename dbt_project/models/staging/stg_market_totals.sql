{{ config(materialized='view') }}

with seen as ({{ seen('market_totals') }})

select
    trading_date,
    hour,
    cmsc_amount,
    withdrawn_mwh,
    file_line
from seen
qualify {{ is_latest('hour') }}
