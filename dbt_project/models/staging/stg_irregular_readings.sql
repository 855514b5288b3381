with seen as ({{ seen('meters') }}),

irregular as (
    select * from {{ ref('stg_meter_days') }}
    where not regular
),

-- Implied by the join below, but the scan can use it.
near as (
    select * from seen
    where meter_id in (select irregular.meter_id from irregular)
)

select
    meter_id,
    trading_date,
    slot,
    coalesce(injected_kwh, 0) as injected_kwh,
    coalesce(withdrawn_kwh, 0) as withdrawn_kwh,
    place
from near
semi join irregular using (meter_id, trading_date)
qualify {{ is_latest('meter_id, slot') }} and coalesce(near.injected_kwh, near.withdrawn_kwh) is not null
