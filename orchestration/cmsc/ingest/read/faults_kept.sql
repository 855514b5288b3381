-- A file's first faults, and one more for each other set of days, so that none of those days settles.
with kept as (
    select line, first_day, last_day, received, failed
    from earliest
    union distinct
    select min(line) as line, first_day, last_day, received, min((line, failed))[2] as failed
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
inner join cells on kept.line = cells.line
