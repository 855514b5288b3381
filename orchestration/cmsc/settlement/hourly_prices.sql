select distinct
    trading_date,
    null::bigint as file_line,
    '' as column_name,
    'prices come from the hourly report where no five-minute price exists' as cause,
    'The operator settles on five-minute prices, so its amounts will differ' as remedy
from lines
where hourly_report
