with seen as ({{ seen('meters') }})

select
    meter_id,
    trading_date,
    {{ has_revisions() }} as revised,
    count(*) = 288
    and not revised
    and not bool_or(void or (injected_kwh is null and withdrawn_kwh is null)) as regular
from seen
group by meter_id, trading_date
