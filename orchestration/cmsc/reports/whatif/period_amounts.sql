select
    participant_id,
    resource_id,
    null as fuel,
    null as direction,
    if(kind = 'posting', 'postings', 'shares') as part,
    section,
    amount
from manual_lines
