with seen as ({{ seen_each_day('resources') }})

select
    resource_id,
    trading_date,
    participant_id,
    kind,
    zone,
    name,
    fuel,
    mlp_mw,
    tie_point_id,
    location_id,
    file_line
from seen
qualify {{ is_latest('resource_id, valid_from') }} and {{ is_valid() }}
