-- 3.5.6C: a constraint for safety, equipment or the law earns nothing.
select
    line_id,
    credit as claim,
    case_id
from event_lines
where event_kind = 'safety_or_law'
