-- A blank price gives no row.
select
    trading_date,
    hour,
    null::tinyint as "interval",
    'ONZN' as zone,
    product,
    price,
    received,
    void,
    line
from report
unpivot (
    price for product in (hoep as 'energy', or_10_min_sync as '10S', or_10_min_non_sync as '10N', or_30_min as '30R')
)
