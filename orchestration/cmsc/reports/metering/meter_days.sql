with paired as (
    select
        telemetry.resource_id,
        telemetry.trading_date,
        count(*) as intervals,
        bitstring_agg(telemetry.slot, 0::smallint, 287::smallint)::varchar as slots,
        sum(telemetry.mw) as operational_mw,
        12 * sum(delivered.injected_mwh) as injected_mw,
        12 * sum(delivered.withdrawn_mwh) as withdrawn_mw,
        sum(schedules.dispatch_mw) as dispatch_mw
    from stg_telemetry as telemetry
    inner join (
        select *, slot_of(hour, "interval") as slot from delivered_energy
    ) as delivered using (resource_id, trading_date, slot)
    left join (
        select * from stg_schedules
        where product = 'energy'
    ) as schedules using (resource_id, trading_date, slot)
    group by telemetry.resource_id, telemetry.trading_date
)

select
    resources.resource_id,
    resources.trading_date,
    resources.kind,
    lower(resources.fuel) as fuel,
    coalesce(paired.intervals, 0) as intervals,
    paired.slots,
    paired.operational_mw,
    if(resources.kind = 'generator', paired.injected_mw, paired.withdrawn_mw) as revenue_mw,
    coalesce(paired.dispatch_mw, 0) as dispatch_mw
from stg_resources as resources
semi join (
    select * from batch.days
    where traded
) using (trading_date)
left join paired using (resource_id, trading_date)
where resources.kind in ('generator', 'load')
