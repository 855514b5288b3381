select
    gaps.*,
    time_of(gaps.from_slot) as first_missing,
    time_of(gaps.to_slot) as last_missing,
    cite(earlier.place) as source_before,
    cite(later.place) as source_after
from meter_gaps as gaps
left join stg_irregular_readings as earlier on gaps.meter_id = earlier.meter_id and gaps.from_slot - 1 = earlier.slot
left join stg_irregular_readings as later on gaps.meter_id = later.meter_id and gaps.to_slot + 1 = later.slot
where gaps.from_slot <= getvariable('last_slot') and gaps.to_slot >= getvariable('first_slot')
order by gaps.meter_id, gaps.from_slot
