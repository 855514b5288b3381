{{ config(materialized='view') }}

with seen as ({{ seen('meters') }}),

irregular as (
    select * from {{ ref('stg_meter_days') }}
    where not regular
)

select
    meter_id,
    trading_date,
    slot,
    coalesce(injected_kwh, 0) as injected_kwh,
    coalesce(withdrawn_kwh, 0) as withdrawn_kwh,
    place
from seen
anti join irregular using (meter_id, trading_date)
union all
select
    meter_id,
    trading_date,
    slot,
    injected_kwh,
    withdrawn_kwh,
    place
from {{ ref('stg_irregular_readings') }}
