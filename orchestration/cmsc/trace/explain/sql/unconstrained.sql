-- The intervals whose two schedules are equal, by product and MW.
with equal as (
    select * from stg_schedules
    semi join asked on stg_schedules.slot between asked.first_slot and asked.last_slot
    where market_mw = dispatch_mw
),

files as (
    select
        equal.product,
        equal.market_mw,
        list(equal.slot) as slots,
        cite_span(given.file_line, given.heading, equal.slot) as source
    from equal
    inner join inputs.schedules as given using (trading_date, slot, product)
    where given.file_line in (equal.file_line, equal.other_file_line)
    group by equal.product, equal.market_mw, file_name(given.file_line)
)

select
    product,
    market_mw as mw,
    array_to_string(list_transform(list_sort(list_distinct(flatten(list(slots)))), lambda s: interval_of(s)), ' ')
        as intervals,
    string_agg(source, ' and ' order by source) as source
from files
group by product, market_mw
order by product != 'energy', product, min(list_min(slots))
