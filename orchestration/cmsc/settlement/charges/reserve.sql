select
    resource_id, trading_date, hour_of(slot) as "hour", interval_of(slot) as "interval", product, stg_prices.price,
    twelfth_mwh(stg_schedules.dispatch_mw) as quantity,
    twelfth_dollars(stg_schedules.dispatch_mw * stg_prices.price) as amount,
    case product
        when '10S' then rules.charge_type_reserve_10s
        when '10N' then rules.charge_type_reserve_10n
        when '30R' then rules.charge_type_reserve_30r
    end as charge_type
from stg_schedules
inner join stg_resources using (resource_id, trading_date)
inner join batch.rules as rules using (trading_date)
left join stg_prices using (trading_date, slot, zone, product)
where product != 'energy'
