select
    *,
    interval_of(slot) as "interval",
    cite(place) as source
from converted_schedules
where asked(slot)
order by product != 'energy', product, slot
