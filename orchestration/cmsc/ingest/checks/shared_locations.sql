select
    trading_date,
    arg_max(file_line, (location_id is not null, file_line)) as file_line,
    'location_id' as column_name,
    format(
        'location {} stands for {}', coalesce(location_id, resource_id),
        string_agg(distinct resource_id, ' and ' order by resource_id)
    ) as cause,
    'Give each resource a location_id of its own, or end the earlier row with a valid_to' as remedy
from stg_resources
group by trading_date, coalesce(location_id, resource_id)
having count(distinct resource_id) > 1
