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
semi join irregular using (meter_id, trading_date)
qualify {{ is_latest('meter_id, slot') }} and coalesce(seen.injected_kwh, seen.withdrawn_kwh) is not null
