with prices as (
    select trading_date, hour_of(slot) as "hour", interval_of(slot) as "interval", zone, price from stg_prices
    where product = 'energy'
),

metered as not materialized (
    select
        resource_id, trading_date, delivered_energy.hour, delivered_energy."interval", stg_resources.kind,
        stg_resources.zone, (delivered_energy.injected_mwh - delivered_energy.withdrawn_mwh)::decimal(18, 3) as quantity
    from delivered_energy
    inner join stg_resources using (resource_id, trading_date)
),

transactions as (
    select
        resource_id, trading_date, hour_of(stg_schedules.slot) as "hour", interval_of(stg_schedules.slot) as "interval",
        stg_resources.zone,
        if(stg_resources.kind = 'export', -stg_schedules.dispatch_mw, stg_schedules.dispatch_mw) as mw
    from stg_schedules
    inner join stg_resources using (resource_id, trading_date)
    where stg_resources.kind in ('import', 'export') and stg_schedules.product = 'energy'
),

hours as (
    select resource_id, trading_date, hour, zone, sum(quantity)::decimal(18, 3) as quantity from metered
    where kind = 'non_dispatchable'
    group by resource_id, trading_date, hour, zone
),

hourly_prices as (
    select trading_date, hour, zone, from_cents(rounded_quotient(sum(to_cents(price)), 12)) as price from prices
    group by trading_date, hour, zone
    having count(*) = 12
)

select
    metered.resource_id, trading_date, hour, "interval", 'energy' as product, metered.quantity, prices.price,
    rules.charge_type_dispatchable as charge_type
from metered
inner join batch.rules as rules using (trading_date)
left join prices using (trading_date, hour, "interval", zone)
where metered.kind in ('generator', 'load')
union all by name
select
    transactions.resource_id, trading_date, hour, "interval", 'energy' as product, prices.price,
    twelfth_mwh(transactions.mw) as quantity, twelfth_dollars(transactions.mw * prices.price) as amount,
    rules.charge_type_dispatchable as charge_type
from transactions
inner join batch.rules as rules using (trading_date)
left join prices using (trading_date, hour, "interval", zone)
union all by name
select
    hours.resource_id, trading_date, hour, 0::tinyint as "interval", 'energy' as product, hours.quantity,
    hourly_prices.price, rules.charge_type_non_dispatchable as charge_type
from hours
inner join batch.rules as rules using (trading_date)
left join hourly_prices using (trading_date, hour, zone)
