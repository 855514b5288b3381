select
    *,
    time_of(from_slot) as first_covered,
    time_of(to_slot) as last_covered,
    cite(file_line) as source
from stg_events
semi join asked on stg_events.from_slot <= asked.last_slot and stg_events.to_slot >= asked.first_slot
order by from_slot
