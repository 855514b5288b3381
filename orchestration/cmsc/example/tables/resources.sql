select
    resource_id,
    participant_id,
    kind,
    zone,
    name,
    fuel,
    if(fuel = 'gas', capacity_mw * 2 // 5, null) as mlp_mw,
    if(meters = 0, zone || '-TIE', null) as tie_point_id
from roster
order by resource_no
