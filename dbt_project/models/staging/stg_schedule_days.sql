with seen as ({{ seen('schedules') }})

select
    resource_id,
    trading_date,
    product,
    -- A bitmap is ten times faster than a window.
    count(*) != bit_count(bitstring_agg(slot, 0::smallint, 287::smallint)) as revised,
    bool_or(void) as has_void,
    not revised and not has_void and count(half) = 0 as regular,
    bitstring_agg(hour, 1::tinyint, 24::tinyint) as hours,
    max(market_mw) as peak_market_mw,
    max(dispatch_mw) as peak_dispatch_mw,
    min(file_line) as file_line
from seen
group by resource_id, trading_date, product
