with seen as ({{ seen('events') }})

select
    resource_id,
    trading_date,
    kind,
    slot_of(from_hour, from_interval) as from_slot,
    slot_of(to_hour, to_interval) as to_slot,
    mw,
    price,
    original_resource_id,
    case_id,
    file_line
from seen
qualify {{ is_latest('resource_id, kind, from_hour, from_interval') }}
