-- A file's faults in order. Its first are told, and the first of each set of days, so that none of those days settles.
with faults as (
    select distinct on (line, failed, heading, first_day, last_day) *
    from found
)

select
    *,
    row_number() over (order by line, failed, heading) as place,
    row_number() over (partition by first_day, last_day, received order by line, failed, heading) = 1 as is_first,
    count(*) over () as total
from faults
