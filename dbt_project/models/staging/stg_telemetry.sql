{{ config(materialized='view') }}

with seen as ({{ seen('telemetry') }})

select
    resource_id,
    trading_date,
    slot,
    mw,
    file_line
from seen
qualify {{ is_latest('resource_id, slot') }} and mw is not null
