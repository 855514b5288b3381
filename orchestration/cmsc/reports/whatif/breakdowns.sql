-- Each breakdown but `held` has every dollar, so each adds up to the same total.
-- `held` stands apart: a claim that needs a case moves money only once the case is determined.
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
    where amounts.part != 'held'
    union all by name
    select
        *,
        if(changed, amount, -amount) as change,
        'held' as breakdown,
        format('{}, {}, {}', participant_id, resource_id, section) as name
    from amounts
    where part = 'held'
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
    sum(if(part = 'adjustments', labelled.change, 0)) as adjustments,
    sum(if(part = 'charges', labelled.change, 0)) as other_charges
from labelled
group by breakdown, name
order by sum(labelled.change) desc, name asc
