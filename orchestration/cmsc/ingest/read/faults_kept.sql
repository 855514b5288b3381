-- A file's faults by kind. A kind's first are told, and its first of each set of days, so that none of those settles.
with faults as (
    select distinct on (line, failed, heading, first_day, last_day)
        *,
        -- Rows that are refused as a whole are alike where their remedy is.
        split_part(flaw, chr(9), -1) as remedy
    from found
)

select
    *,
    dense_rank() over (order by failed, remedy) as kind,
    count(*) over (partition by failed, remedy) as alike,
    row_number() over (partition by failed, remedy order by line, heading) as place,
    row_number() over (
        partition by failed, remedy, first_day, last_day, received order by line, heading
    ) = 1 as is_first
from faults
