with hours as (
    select
        shown.rowid as number,
        shown.screen,
        shown.resource_id,
        shown.trading_date + ((clock.hour + 23) // 24 - 1)::integer as trading_date,
        (clock.hour + 23) % 24 + 1 as hour,
        clock.hour between shown.from_hour and shown.to_hour as in_finding
    from shown
    cross join generate_series(shown.from_hour - 3, shown.to_hour + 3) as clock (hour)
),

owned as (
    select
        hours.*,
        resources.kind,
        resources.zone,
        resources.mlp_mw,
        'energy' as product
    from hours
    inner join inputs.resources as resources using (resource_id)
    semi join (
        select * from latest.versions
        where kind = 'day'
    ) using (trading_date)
    where trading_date between coalesce(valid_from, trading_date) and coalesce(valid_to, trading_date)
),

-- `high_offer` is about the price of the last MW dispatched, and the others about that of the minimum loading point.
levels as (
    select
        owned.number,
        resource_id,
        trading_date,
        hour,
        product,
        coalesce(max(if(owned.screen = 'high_offer', schedules.dispatch_mw, owned.mlp_mw)), 0) as mw
    from owned
    left join inputs.schedules as schedules using (resource_id, trading_date, hour, product)
    group by owned.number, resource_id, trading_date, hour, product
),

offered as (
    select
        levels.number,
        trading_date,
        hour,
        coalesce(
            arg_min(offers.price, offers.quantity_mw) filter (where offers.quantity_mw >= levels.mw),
            arg_max(offers.price, offers.quantity_mw)
        ) as offer_price
    from levels
    inner join inputs.offers as offers using (resource_id, trading_date, hour, product)
    where offers.quantity_mw > 0
    group by levels.number, trading_date, hour
)

select
    number,
    trading_date,
    hour,
    "interval",
    owned.in_finding,
    coalesce(schedules.market_mw, 0) as market_mw,
    coalesce(schedules.dispatch_mw, 0) as dispatch_mw,
    12 * if(owned.kind = 'generator', energy.injected_mwh, energy.withdrawn_mwh) as output_mw,
    prices.price,
    offered.offer_price,
    owned.mlp_mw,
    coalesce(lines.amount, 0) as amount
from owned
cross join generate_series(1, 12) as twelve ("interval")
left join offered using (number, trading_date, hour)
left join inputs.schedules as schedules using (resource_id, trading_date, hour, "interval", product)
left join latest.delivered_energy as energy using (resource_id, trading_date, hour, "interval")
left join inputs.prices as prices using (zone, trading_date, hour, "interval", product)
left join latest.cmsc_lines as lines using (resource_id, trading_date, hour, "interval", product)
order by number, trading_date, hour, "interval"
