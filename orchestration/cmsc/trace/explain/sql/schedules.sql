-- Each schedule, and the rows that gave its two halves. A whole row is both.
select
    used.product,
    used.slot,
    interval_of(used.slot) as "interval",
    used.actual_mw,
    bool_or(used.market_mw = used.dispatch_mw) as equal,
    any_value(cite_cell(given.file_line, given.heading)) filter (
        where given.file_line = coalesce(used.other_file_line, used.file_line)
        and coalesce(given.half, '') != 'dispatch'
    ) as market_source,
    any_value(cite_cell(given.file_line, given.heading)) filter (
        where given.file_line = used.file_line and coalesce(given.half, '') != 'market'
    ) as dispatch_source,
    arg_max(cite(given.file_line), (given.file_line = used.file_line)::int) filter (
        where given.file_line in (used.file_line, used.other_file_line) and given.predispatch_mw = used.predispatch_mw
    ) as predispatch_source,
    concat_ws(' and ', market_source, nullif(dispatch_source, market_source)) as source
from stg_schedules as used
inner join inputs.schedules as given using (trading_date, slot, product)
semi join asked on used.slot between asked.first_slot and asked.last_slot
group by used.product, used.slot, used.actual_mw
order by used.product != 'energy', used.product, used.slot
