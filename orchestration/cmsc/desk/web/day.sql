-- One resource's day, interval by interval. A missing schedule row means that both schedules are zero.
select
    slots.slot,
    prices.price,
    coalesce(schedules.market_mw, 0) as market_mw,
    coalesce(schedules.dispatch_mw, 0) as dispatch_mw,
    12 * if(resources.kind = 'generator', metered.injected_mwh, metered.withdrawn_mwh) as metered_mw
from (
    select slot_of(hours.hour, intervals.number) as slot
    from range(1, 25) as hours (hour)
    cross join range(1, 13) as intervals (number)
) as slots
cross join stg_resources as resources
left join stg_prices as prices on slots.slot = prices.slot and resources.zone = prices.zone
left join converted_schedules as schedules on slots.slot = schedules.slot
left join stored.delivered_energy as metered
    on resources.resource_id = metered.resource_id and slots.slot = slot_of(metered.hour, metered."interval")
order by slots.slot
