-- Nothing can stand in for schedules or prices. Without them a day would seem to come to 0.00.
with given as (
    select trading_date, 'schedules' as table_name from stg_schedule_days
    union
    select trading_date, 'prices' as table_name from stg_prices
)

select
    days.trading_date,
    null::bigint as file_line,
    '' as column_name,
    format('no {} of {} had been received by {}', needed.table_name, days.trading_date, days.as_of) as cause,
    'An estimate needs a day''s schedules, offers and prices; --as-of sees later rows' as remedy
from batch.days as days
cross join unnest(['schedules', 'prices']) as needed (table_name)
anti join given using (trading_date, table_name)
