with seen as ({{ seen('prices') }}),

latest as (
    select * from seen
    qualify {{ is_latest('slot, zone, product, hourly_report') }}
)

select
    trading_date,
    slot,
    zone,
    product,
    price,
    hourly_report,
    file_line
from latest
qualify row_number() over (partition by trading_date, slot, zone, product order by hourly_report) = 1
