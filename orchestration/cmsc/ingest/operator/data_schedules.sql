select
    line,
    location as resource_id,
    hour,
    "interval",
    product,
    kind,
    fields[11] as mw,
    fields[14] as reason_code
from records
where role = 'schedule'
