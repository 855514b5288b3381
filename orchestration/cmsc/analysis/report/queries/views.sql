create macro is_shown(participant_id) as (participant_id = coalesce(getvariable('participant'), participant_id));

create view lines as
select
    *,
    case
        when product != 'energy' then 'Reserve'
        when issued_dispatch_mw > issued_market_mw then 'Constrained on'
        else 'Constrained off'
    end as direction
from cmsc_lines
where is_shown(participant_id);
