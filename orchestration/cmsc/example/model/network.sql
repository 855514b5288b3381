create table traders as
select
    *,
    if(kind in ('generator', 'import'), 1, -1) as side
from roster
where kind != 'non_dispatchable';

-- A resource's power divides evenly among its own meters.
create table unit_meters as
select
    roster.resource_no,
    units.unit_no,
    roster.meter_stem || chr((64 + units.unit_no)::integer) as meter_id,
    roster.resource_no * 4 + units.unit_no as meter_no
from roster
inner join generate_series(1, 2) as units (unit_no) on roster.meters >= units.unit_no;

-- The generators of one station share a meter for its own consumption.
create table station_meters as
select
    station,
    station || '-SS' as meter_id,
    min(resource_no) * 4 as meter_no,
    count(*) as generators,
    sum(capacity_mw)::bigint as capacity_mw
from roster
where station is not null
group by station;
