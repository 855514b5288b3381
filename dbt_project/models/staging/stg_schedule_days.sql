with seen as ({{ seen('schedules') }})

select
    resource_id,
    trading_date,
    product,
    {{ has_revisions() }} as revised,
    bool_or(void) as has_void,
    max(dispatch_mw) as peak_dispatch_mw,
    min(place) as place
from seen
group by resource_id, trading_date, product
