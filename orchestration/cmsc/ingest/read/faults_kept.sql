-- A file's first faults, and one more for each other set of days, so that none of those days settles.
with faults as (
    select
        line,
        {first_day}::date as first_day,
        {last_day}::date as last_day,
        case when failed != [-1] then received end as received,
        unnest(failed) as failed
    from {checked} as checked
    where checked.failed is not null
),

earliest as (
    select
        line,
        first_day,
        last_day,
        received,
        failed
    from faults
    order by line, failed
    limit {shown}
),

kept as (
    select * from earliest
    union distinct
    select
        min(line) as line,
        first_day,
        last_day,
        received,
        min((line, failed))[2] as failed
    from faults
    group by first_day, last_day, received
)

select
    cells.*,
    kept.first_day,
    kept.last_day,
    kept.received,
    kept.failed,
    (select count(*) from faults) as total
from kept
inner join {cells} as cells on kept.line = cells.line
order by kept.line, kept.failed
