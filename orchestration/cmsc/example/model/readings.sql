-- Dispatchable resources follow their instruction within 2 %; the others follow demand.
create view flows as
select
    resource_no,
    resource_id,
    kind,
    meters,
    has_telemetry,
    trading_date,
    hour,
    "interval",
    interval_no,
    incident,
    dispatch_tenths * draw('follows', resource_no, interval_no, 9800, 10200) // 100 as kw
from energy_schedules
where meters > 0
union all
select
    resource_no,
    resource_id,
    kind,
    meters,
    has_telemetry,
    trading_date,
    hour,
    twelfths.interval,
    hour_no * 12 + twelfths.interval as interval_no,
    null as incident,
    capacity_mw * demand_pct * draw('demand', resource_no, interval_no, 9700, 10300) // 1000 as kw
from roster
cross join hours
cross join twelfths
where kind = 'non_dispatchable';

create view readings as
select
    meter_no,
    meter_id,
    trading_date,
    hour,
    "interval",
    incident,
    kind = 'generator' as injects,
    kw * draw('split', meter_no, interval_no, 99800, 100200) // (1200 * meters) as wh
from flows
inner join unit_meters using (resource_no)
where incident is distinct from 'meter_gap' or unit_no > 1 or "interval" not between 5 and 7
union all
select
    meter_no,
    meter_id,
    trading_date,
    hour,
    twelfths.interval,
    null as incident,
    false as injects,
    capacity_mw * draw('station', meter_no, hour_no * 12 + twelfths.interval, 20000, 30000) // 100 as wh
from station_meters
cross join hours
cross join twelfths;

create macro channel_kwh(wh, flows_here) as if(flows_here and wh > 0, (wh * 0.001)::varchar, '0');
