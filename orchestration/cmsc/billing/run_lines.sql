-- Each run's whole amounts, in one shape. `item` tells apart manual lines of one charge type and resource.
-- It leaves out a posting's comment, which may change between runs.
select
    'DP' as record_type, false as of_period, '' as item, run, participant_id, trading_date, charge_type,
    resource_id, hour, "interval", amount, zone, price_limit, op_market, op_dispatch, op_actual, reason_code,
    price, market_mw, dispatch_mw, actual_mw, section,
    if(kind in ('import', 'export'), tie_point_id, null) as tie_point_id,
    if(kind in ('import', 'export'), zone, null) as tie_point_zone
from cmsc_lines
union all by name
select
    'DP' as record_type, false as of_period, '' as item, run, participant_id, trading_date, charge_type,
    '' as resource_id, hour, 0::tinyint as "interval", amount, pool,
    weight_as_mwh(weight) as withdrawn_mwh, weight_as_mwh(total_weight) as market_withdrawn_mwh
from uplift_lines
union all by name
select
    'MP' as record_type, kind != 'adjustment' as of_period,
    concat_ws(' ', kind, section, if(kind != 'posting', comment, null)) as item,
    run, participant_id, trading_date, charge_type, coalesce(resource_id, '') as resource_id,
    0::tinyint as hour, 0::tinyint as "interval", sum(amount)::decimal(18, 2) as amount, comment, pool,
    weight_as_mwh(weight) as withdrawn_mwh, weight_as_mwh(total_weight) as market_withdrawn_mwh
from manual_lines
group by all
