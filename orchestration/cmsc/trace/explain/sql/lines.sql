select
    lines.*,
    followed_dispatch(lines.market_mw, lines.dispatch_mw, lines.actual_mw) as followed,
    cite_cell(prices.file_line, given.heading) as price_source
from cmsc_lines as lines
left join stg_prices as prices using (slot, zone, product)
left join inputs.prices as given
    on
        prices.file_line = given.file_line and lines.slot = given.slot
        and lines.zone = given.zone and lines.product = given.product
semi join asked on lines.slot between asked.first_slot and asked.last_slot
