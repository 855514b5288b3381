select
    line,
    hour,
    "interval",
    fields[6] as zone,
    'energy' as product,
    fields[7] as price
from records
where role = 'price'
