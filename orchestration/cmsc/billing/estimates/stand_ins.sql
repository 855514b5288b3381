-- A share needs everyone's withdrawals. Only a meter gives those.
create temp table unweighed_hours as
with metered as (
    select resource_id, trading_date, hour from delivered_energy
    group by resource_id, trading_date, hour
    having count(*) = 12
)

select distinct trading_date, hour
from stg_resources
cross join range(1, 25) as hours (hour)
anti join metered using (resource_id, trading_date, hour)
where stg_resources.kind in ('load', 'non_dispatchable');

-- Telemetry is read at the operational meter, so it is converted as the schedules are (3.1.4A).
create temp table stand_ins as
with dispatched as (
    select resource_id, trading_date, slot, dispatch_mw from converted_schedules
    where product = 'energy'
),

known as (
    select
        resource_id,
        trading_date,
        hour_of(slot) as "hour",
        interval_of(slot) as "interval",
        resources.kind,
        if(telemetry.mw is null, 'dispatch', 'telemetry') as basis,
        coalesce(at_dmp(telemetry.mw, factors.factor_e11), dispatched.dispatch_mw) as mw
    from dispatched
    full join stg_telemetry as telemetry using (resource_id, trading_date, slot)
    inner join stg_resources as resources using (resource_id, trading_date)
    inner join conversion_factors as factors using (resource_id, trading_date)
    where resources.kind in ('generator', 'load')
)

select
    *,
    from_thousandths(rounded_quotient(to_thousandths(if(kind = 'generator', mw, -mw)), 12)) as net_mwh
from known
anti join delivered_energy using (resource_id, trading_date, hour, "interval");

insert into delivered_energy by name
select
    resource_id,
    trading_date,
    hour,
    "interval",
    greatest(net_mwh, 0) as injected_mwh,
    greatest(-net_mwh, 0) as withdrawn_mwh,
    true as estimated
from stand_ins;

-- Missing readings are what an estimate expects, so they draw no warning.
delete from meter_gaps
where not estimated;

delete from meter_paths
where len(route) = 0;
