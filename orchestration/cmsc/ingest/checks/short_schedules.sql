select
    trading_date,
    min(file_line) as file_line,
    '' as column_name,
    format(
        '{} ran in {} of {} and has this offer or bid, but schedules has no energy row for it then',
        resource_id, hours_in_words(list(hour)), trading_date
    ) as cause,
    'Check that the schedules are whole. If it had no schedule, add a row of zeros, or use --allow-gaps' as remedy
from run_unscheduled
group by trading_date, resource_id
