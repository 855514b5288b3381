select
    product,
    market_mw as mw,
    array_to_string(list_sort(list(interval_of(slot))), ' ') as intervals,
    cite_all(list(place)) as source
from stg_schedules
where asked(slot) and market_mw = dispatch_mw
group by product, market_mw
order by product != 'energy', product, min(slot)
