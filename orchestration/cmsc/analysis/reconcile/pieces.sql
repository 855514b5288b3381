with days as (
    select
        sheet,
        trading_date,
        any_value(file) as file,
        list(distinct settlement_type) as types,
        count(*) as lines,
        sum(hash(record)) as digest
    from stated
    group by sheet, trading_date
),

any_headers as (
    select
        sheet,
        unescaped(fields[2]) as named
    from records
    where record_type = 'H'
),

with_empty_days as (
    select
        sheet,
        trading_date,
        days.* exclude (sheet, trading_date) replace (coalesce(days.file, headers.file) as file)
    from days
    full join headers using (sheet, trading_date)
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
    coalesce(headers.record_count = coalesce(days.lines, 0), false) as is_whole,
    coalesce(days.digest, 0) as digest
from with_empty_days as days
left join headers using (sheet)
left join any_headers using (sheet)
order by sheet, day
