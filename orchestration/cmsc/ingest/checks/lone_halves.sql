select
    trading_date,
    min(file_line) as file_line,
    '' as column_name,
    format(
        '{} ran in {} of {} and has a market schedule, but no dispatch schedule, which is taken as zero',
        resource_id, hours_in_words(list(hour)), trading_date
    ) as cause,
    'Check that the file of dispatch schedules is whole, or add a row of zeros' as remedy
from run_undispatched
where has_market_schedule
group by trading_date, resource_id
