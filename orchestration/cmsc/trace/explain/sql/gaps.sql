-- The gaps that reach into the intervals asked for, with the readings at their ends.
with readings as (
    select
        used.meter_id,
        used.slot,
        cite_span(given.file_line, given.heading, used.slot) as source
    from stg_irregular_readings as used
    inner join inputs.meters as given using (meter_id, slot, file_line)
    group by used.meter_id, used.slot
)

select
    gaps.*,
    time_of(gaps.from_slot) as first_missing,
    time_of(gaps.to_slot) as last_missing,
    earlier.source as source_before,
    later.source as source_after
from meter_gaps as gaps
left join readings as earlier on gaps.meter_id = earlier.meter_id and gaps.from_slot - 1 = earlier.slot
left join readings as later on gaps.meter_id = later.meter_id and gaps.to_slot + 1 = later.slot
semi join asked on gaps.from_slot <= asked.last_slot and gaps.to_slot >= asked.first_slot
order by gaps.meter_id, gaps.from_slot
