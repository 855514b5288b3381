select
    trading_date,
    min(file_line) as file_line,
    '' as column_name,
    format('the {} schedule of {} goes beyond its last offered MW', product, resource_id) as cause,
    'Check that the curve is whole and its quantities are cumulative, as MW beyond it add nothing' as remedy
from lines
where greatest(market_mw, dispatch_mw) > offered_mw
group by trading_date, resource_id, product
