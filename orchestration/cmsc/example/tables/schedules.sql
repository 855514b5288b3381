select
    resource_id,
    trading_date,
    hour,
    "interval",
    'energy' as product,
    coalesce(leads.stated_market_tenths, market_tenths) * 0.1 as market_mw,
    coalesce(leads.stated_dispatch_tenths, dispatch_tenths) * 0.1 as dispatch_mw,
    0.1 * case
        when incident = 'predispatch_cut' then (market_tenths + dispatch_tenths) // 2
        when kind = 'import' then coalesce(leads.stated_market_tenths, market_tenths)
    end as predispatch_mw,
    if(incident = 'outside_cut', 'TLRe', null) as reason_code
from energy_schedules
left join leads using (resource_id, trading_date, hour)
union all
-- Reserve is held by day, on a fifth of a unit's capacity; congestion halves it.
select
    resource_id,
    trading_date,
    hour,
    twelfths.interval,
    reserve as product,
    capacity_mw * 0.2 as market_mw,
    capacity_mw * if(congested, 0.1, 0.2) as dispatch_mw,
    null as predispatch_mw,
    null as reason_code
from trader_hours
cross join twelfths
where reserve is not null and hour between 7 and 22
order by trading_date, resource_id, hour, "interval", product
