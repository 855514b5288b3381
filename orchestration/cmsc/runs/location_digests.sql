-- A location changes a day's input if a data file could name it, or if it is given twice and so refuses the day.
insert into standing by name
select
    'locations' as table_name,
    trading_date as valid_from,
    trading_date as valid_to,
    false as void,
    hash(resource_id, location_id) as digest,
    date '0001-01-01' as since
from locations
qualify
    location_id is not null and (
        list_contains(getvariable('data_file_days'), trading_date)
        or count(*) over (partition by trading_date, coalesce(location_id, resource_id)) > 1
    )
