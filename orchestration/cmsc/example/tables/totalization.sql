-- A generator reaches its own meters through a summary meter, and bears a part of its station's service.
select
    if(kind = 'generator', resource_id || '-SUM', resource_id) as point_id,
    meter_id,
    1 as weight,
    draw('mec', meter_no, 0, 9985, 10015) * 0.0001 as mec,
    draw('meter loss', meter_no, 0, 0, 400) * 0.001 as loss_pct
from roster
inner join unit_meters using (resource_no)
union all
select
    resource_id as point_id,
    resource_id || '-SUM' as meter_id,
    1 as weight,
    1 as mec,
    draw('transformer loss', resource_no, 0, 200, 600) * 0.001 as loss_pct
from roster
where kind = 'generator'
union all
select
    resource_id as point_id,
    meter_id,
    (100 // generators) * 0.01 as weight,
    1 as mec,
    0 as loss_pct
from roster
inner join station_meters using (station)
order by point_id, meter_id
