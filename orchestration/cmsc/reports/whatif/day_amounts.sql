-- A line is its credit under 3.5.2, and whatever the rule that changed it took off.
select
    participant_id,
    resource_id,
    coalesce(lower(fuel), kind) as fuel,
    case
        when product != 'energy' then 'reserve'
        when issued_dispatch_mw > issued_market_mw then 'constrained on'
        else 'constrained off'
    end as direction,
    'cmsc' as part,
    unnest(['3.5.2', section]) as section,
    unnest([credit, amount - credit]) as amount
from cmsc_lines
union all by name
select
    participant_id,
    resource_id,
    null as fuel,
    null as direction,
    case charge when 'uplift' then 'uplift' when 'manual' then 'adjustments' else 'charges' end as part,
    case charge when 'uplift' then '3.9' when 'manual' then null else charge end as section,
    amount
from amounts
where charge != 'cmsc'
union all by name
select participant_id, resource_id, 'held' as part, section, -amount as amount from recoveries
where treatment = 'case'
