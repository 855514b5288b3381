select
    *,
    time_of(from_slot) as first_covered,
    time_of(to_slot) as last_covered,
    cite(place) as source
from stg_events
where from_slot <= getvariable('last_slot') and to_slot >= getvariable('first_slot')
order by from_slot
