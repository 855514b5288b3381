-- The energy offers of the resources that events name as the original.
select distinct
    offers.resource_id,
    curve_text(offers.curve) as pairs,
    cite(offers.file_line) as source
from stg_events as events
inner join asked on events.from_slot <= asked.last_slot and events.to_slot >= asked.first_slot
inner join stg_offers as offers on events.original_resource_id = offers.resource_id and asked.asked_hour = offers.hour
where offers.product = 'energy'
order by offers.resource_id
