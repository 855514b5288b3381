-- Three weeks on is after every preliminary run and before every final one.
select
    meter_id,
    trading_date,
    hour,
    "interval",
    channel_kwh(wh * 6 // 5, injects) as injected_kwh,
    channel_kwh(wh * 6 // 5, not injects) as withdrawn_kwh,
    trading_date + 21 as received
from readings
where incident = 'meter_correction'
order by trading_date, meter_no, hour, "interval"
