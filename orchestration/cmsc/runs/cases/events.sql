select
    resource_id,
    trading_date,
    from_hour,
    to_hour,
    kind,
    price,
    case_id,
    from_interval,
    to_interval,
    file_name(file_line) as file
from inputs.events
qualify
    row_number() over (
        partition by resource_id, trading_date, kind, from_hour, from_interval order by received desc nulls last
    ) = 1
    and not void
order by trading_date, resource_id, from_hour, from_interval, kind
