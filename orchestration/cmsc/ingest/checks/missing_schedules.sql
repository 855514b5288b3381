-- No option lets these days settle.
select
    trading_date,
    null::bigint as file_line,
    '' as column_name,
    format('{} has no schedules at all, though the meters show that {}', trading_date, resource_id)
    || if(resources > 1, format(' and {} more ran', resources - 1), ' ran') as cause,
    'Add the day''s rows to schedules; use --as-of if they came late' as remedy
from run_on_empty_days
union all
select
    trading_date,
    coalesce(market_file_line, dispatch_file_line) as file_line,
    '' as column_name,
    format(
        '{} has {} schedules, but no {} schedule at all', trading_date,
        if(market_file_line is null, 'dispatch', 'market'), if(market_file_line is null, 'market', 'dispatch')
    ) as cause,
    format(
        'Add the file that gives {}; use --as-of if it came late',
        if(market_file_line is null, 'market_mw', 'dispatch_mw')
    ) as remedy
from schedules_given
where has_schedules and (market_file_line is null or dispatch_file_line is null)
