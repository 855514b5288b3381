-- The settlement types of our own charge types tell a day's run. A day without any is known by its other records.
with days as (
    select
        sheet,
        trading_date,
        any_value(sheet_days.file) as file,
        coalesce(
            list(distinct lines.settlement_type) filter (lines.grain is not null),
            list(distinct lines.settlement_type) filter (lines.line_date = trading_date)
        ) as types,
        list(distinct lines.settlement_type) filter (lines.line_date = trading_date) as own_types,
        [count(lines.grain), count(lines.line)] as counts,
        coalesce(sum(hash(lines.record)) filter (lines.record is not null), 0) as digest
    from sheet_days
    left join sheet_lines as lines using (sheet, trading_date)
    group by sheet, trading_date
),

any_headers as (
    select
        sheet,
        unescaped(fields[2]) as named
    from records
    where record_type = 'H'
)

select
    sheet,
    days.file,
    days.trading_date as day,
    case
        when headers.run is not null then headers.run
        when days.own_types = ['P'] then 'preliminary'  -- whatever it carries for earlier days
        when list_contains(days.types, 'R') then 'recalculated'
        when list_has_any(days.types, ['C', 'F']) then 'final'
        else 'preliminary'
    end as run,
    headers.participant_id as participant,
    any_headers.named,
    coalesce(list_has_any(days.types, ['P', 'C']), false) as repeats,
    coalesce(list_contains(days.counts, headers.record_count), false) as is_whole,
    days.digest
from days
left join headers using (sheet)
left join any_headers using (sheet)
order by sheet, day
