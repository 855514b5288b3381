-- Each run's whole amounts, as a statement gives them. A line with an hour is a detail, and any other a manual line.
select
    'DP' as record_type, false as of_period, '' as item, run, participant_id, trading_date, charge, charge_type,
    coalesce(resource_id, '') as resource_id, hour, coalesce("interval", 0::tinyint) as "interval", amount, zone,
    price_limit, op_market, op_dispatch, op_actual, reason_code, market_mw, dispatch_mw, actual_mw, section, pool,
    price::decimal(18, 2) as price, quantity::decimal(18, 3) as quantity,
    if(quantity is null, null, every_line.price) as unit_price,
    if(kind in ('import', 'export'), tie_point_id, null) as tie_point_id,
    if(kind in ('import', 'export'), zone, null) as tie_point_zone,
    weight_as_mwh(weight) as withdrawn_mwh, weight_as_mwh(total_weight) as market_withdrawn_mwh
from every_line
where hour is not null
union all by name
-- `item` tells apart manual lines of one charge type and resource. A posting's comment may change between runs.
select
    'MP' as record_type, kind != 'adjustment' as of_period,
    concat_ws(' ', kind, section, if(kind != 'posting', comment, null)) as item,
    run, participant_id, trading_date, charge, charge_type, coalesce(resource_id, '') as resource_id,
    0::tinyint as hour, 0::tinyint as "interval", sum(amount)::decimal(18, 2) as amount, comment, pool,
    weight_as_mwh(weight) as withdrawn_mwh, weight_as_mwh(total_weight) as market_withdrawn_mwh
from every_line
where every_line.hour is null
group by all
