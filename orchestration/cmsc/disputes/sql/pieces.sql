-- A day with none of our charge types is known by its other records.
with telling as (
    select
        sheet,
        trading_date,
        records.record,
        upper(records.fields[9]) as settlement_type,
        stated.line is not null as is_ours
    from records
    left join stated using (sheet, trading_date, line)
    where records.record_type in ('DP', 'MP')
    qualify is_ours = bool_or(is_ours) over (partition by sheet, trading_date)
),

days as (
    select
        sheet,
        trading_date,
        any_value(sheet_days.file) as file,
        list(distinct telling.settlement_type) as types,
        count(*) filter (telling.is_ours) as lines,
        coalesce(sum(hash(telling.record)) filter (telling.record is not null), 0) as digest
    from sheet_days
    left join telling using (sheet, trading_date)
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
        when list_contains(days.types, 'R') then 'recalculated'
        when list_has_any(days.types, ['C', 'F']) then 'final'
        else 'preliminary'
    end as run,
    headers.participant_id as participant,
    any_headers.named,
    coalesce(list_has_any(days.types, ['P', 'C']), false) as repeats,
    coalesce(headers.record_count = days.lines, false) as is_whole,
    days.digest
from days
left join headers using (sheet)
left join any_headers using (sheet)
order by sheet, day
