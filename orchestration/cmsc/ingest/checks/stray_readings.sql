-- A day with a handful of readings and no schedules would be refused for every meter that it lacks.
-- The likelier fault is the date of those readings, so they are named instead.
with bare_days as (
    select trading_date from meter_gaps
    where not estimated
    except
    select trading_date from stg_schedule_days
    except
    select trading_date from stg_meter_days
    where regular or paired
)

select
    trading_date,
    min(file_line) as file_line,
    'trading_date' as column_name,
    format(
        '{} has no schedules, and readings for only {}', trading_date,
        if(count(*) = 1, 'one interval', count(*) || ' intervals')
    ) as cause,
    'Is the date mistyped? Correct it, or take the rows out with `cmsc files withdraw`. '
    || 'Otherwise add the day''s other readings' as remedy
from stg_irregular_readings
semi join bare_days using (trading_date)
group by trading_date
having count(*) <= 12
