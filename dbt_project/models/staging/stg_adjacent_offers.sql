{{ config(materialized='view') }}

with revisions as (
    select
        given.resource_id,
        days.trading_date,
        (case when given.hour = 24 then 0 else 25 end)::tinyint as next_door_hour,
        given.received,
        bool_or(given.void) as void,
        list_sort(list(struct_pack(mw := given.quantity_mw, price := given.price))) as pairs,
        min(given.file_line) as file_line
    from {{ source('inputs', 'offers') }} as given
    inner join {{ source('batch', 'days') }} as days
        on given.trading_date + case when given.hour = 24 then 1 else -1 end = days.trading_date
    where
        given.hour in (1, 24)
        and given.product = 'energy'
        and (given.received is null or given.received <= days.as_of)
    group by given.resource_id, days.trading_date, next_door_hour, given.received
)

select
    resource_id,
    trading_date,
    next_door_hour as hour,
    curve_of(pairs) as curve,
    file_line
from revisions
qualify {{ is_latest('resource_id, next_door_hour') }}
