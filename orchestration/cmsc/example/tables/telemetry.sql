select
    resource_id,
    trading_date,
    hour,
    "interval",
    (kw // 100) * 0.1 as mw
from flows
where has_telemetry
order by trading_date, resource_no, hour, "interval"
