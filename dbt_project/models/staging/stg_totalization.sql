with seen as ({{ seen_each_day('totalization') }})

select
    point_id,
    meter_id,
    trading_date,
    weight,
    mec,
    loss_pct,
    file_line
from seen
qualify {{ is_latest('point_id, meter_id, valid_from') }} and {{ is_valid() }}
