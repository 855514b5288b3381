select
    lines.*,
    followed_dispatch(lines.market_mw, lines.dispatch_mw, lines.actual_mw) as followed,
    cite(prices.place) as price_source
from cmsc_lines as lines
left join stg_prices as prices using (slot, zone, product)
where asked(lines.slot)
order by lines.charge_type, lines.slot
