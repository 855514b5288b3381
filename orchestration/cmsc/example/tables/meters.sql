select
    meter_id,
    trading_date,
    hour,
    "interval",
    channel_kwh(wh, injects) as injected_kwh,
    channel_kwh(wh, not injects) as withdrawn_kwh
from readings
order by trading_date, meter_no, hour, "interval"
