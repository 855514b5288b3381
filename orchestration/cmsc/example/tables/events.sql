select
    staged.resource_id,
    staged.trading_date,
    staged.hour as from_hour,
    staged.hour as to_hour,
    staged.incident as kind,
    if(staged.incident = 'net_interchange_limit', own.capacity_mw // 5, null) as mw,
    staged.event_price as price,
    if(staged.incident = 'replacement_energy', sister.resource_id, null) as original_resource_id,
    staged.case_id
from staged_hours as staged
inner join traders as own on staged.resource_no = own.resource_no
left join traders as sister on own.station = sister.station and own.resource_no != sister.resource_no
where staged.is_event
order by staged.trading_date, staged.resource_no, staged.hour
