-- The operator's name for each resource on each day. A name's latest revision counts for every run, whenever it came.
select days.trading_date, resources.resource_id, resources.location_id
from resources
cross join days
qualify
    row_number() over (
        partition by days.trading_date, resources.resource_id, resources.valid_from
        order by resources.received desc nulls last, resources.file_line asc
    ) = 1
    and not resources.void
    and days.trading_date >= coalesce(resources.valid_from, '-infinity')
    and days.trading_date <= coalesce(resources.valid_to, 'infinity')
