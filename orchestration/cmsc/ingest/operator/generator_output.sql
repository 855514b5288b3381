-- A blank hour gives no row.
select
    resource_id,
    trading_date,
    replace(heading, 'hour_', '')::tinyint as "hour",
    null::tinyint as "interval",
    mw,
    received,
    void,
    line
from report
unpivot (mw for heading in (columns('^hour_')))
where lower(measurement) = 'output'
