with seen as ({{ seen_each_day('dmp_factors') }})

select
    resource_id,
    trading_date,
    method,
    value,
    valid_from,
    file_line
from seen
qualify {{ is_latest('resource_id, valid_from') }} and {{ is_valid() }}
