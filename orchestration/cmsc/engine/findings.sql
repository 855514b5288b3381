-- Keeps each file's first faults, and its first on each day, so that every touched day has a reason,
-- and every file that is at fault on a day is cited there.
with placed as (
    select
        *,
        coalesce(file_name(file_line), '') as file,
        row_number() over (partition by trading_date, file order by file_line, cause) = 1 as first_of_day
    from findings
),

distinct_faults as (
    select
        file,
        line_of(file_line) as line,
        column_name,
        cause,
        remedy,
        list(distinct trading_date) as days,
        row_number() over (partition by file order by line, min(trading_date), cause) as position,
        position <= getvariable('faults_shown') or bool_or(first_of_day) as kept
    from placed
    group by file, line, column_name, cause, remedy
)

select
    file,
    line,
    column_name as "column",
    cause,
    remedy,
    days,
    case when position = 1 then count_if(not kept) over (partition by file) else 0 end as unlisted
from distinct_faults
qualify kept
order by file, position
