with hourly as (
    select trading_date, hour_of(slot) as "hour", zone, product from stg_prices
    where hourly_report
),

days as (
    select trading_date from lines
    where hourly_report
    union
    select trading_date from charge_lines
    semi join hourly using (trading_date, hour, zone, product)
)

select
    trading_date,
    null::bigint as file_line,
    '' as column_name,
    'prices come from the hourly report where no five-minute price exists' as cause,
    'The operator settles on five-minute prices, so its amounts will differ' as remedy
from days
