-- Each channel of the readings of `odd_days`, with the line that gives it.
create or replace temp table odd_channels as
select
    meter_id,
    trading_date,
    readings.slot,
    unnest(['injected_kwh', 'withdrawn_kwh']) as channel,
    unnest([readings.injected_kwh, readings.withdrawn_kwh]) as kwh,
    unnest([readings.file_line, coalesce(readings.other_file_line, readings.file_line)]) as file_line
from stg_meters as readings
semi join odd_days using (meter_id, trading_date)
