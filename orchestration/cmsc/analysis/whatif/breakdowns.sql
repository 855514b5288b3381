-- Each breakdown holds every dollar, so each adds up to the same total.
with fuels as (
    select resource_id, max(fuel) as resource_fuel from amounts
    group by resource_id
),

labelled as (
    select
        amounts.*,
        '(' || part || ')' as elsewhere,
        if(changed, amount, -amount) as change,
        unnest(['participant', 'fuel', 'section', 'direction', 'total']) as breakdown,
        unnest([
            participant_id,
            coalesce(fuel, resource_fuel, elsewhere),
            coalesce(section, elsewhere),
            coalesce(direction, elsewhere),
            'total'
        ]) as name
    from amounts
    left join fuels using (resource_id)
)

select
    breakdown,
    name,
    sum(if(changed, 0, amount)) as settled,
    sum(if(changed, amount, 0)) as what_if,
    sum(labelled.change) as change,
    sum(if(part = 'cmsc', labelled.change, 0)) as cmsc,
    sum(if(part = 'uplift', labelled.change, 0)) as uplift,
    sum(if(part = 'postings', labelled.change, 0)) as postings,
    sum(if(part = 'shares', labelled.change, 0)) as shares,
    sum(if(part = 'adjustments', labelled.change, 0)) as adjustments
from labelled
group by breakdown, name
order by sum(labelled.change) desc, name asc
