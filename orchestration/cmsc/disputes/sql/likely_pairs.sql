-- An unknown location and a resource that the statements never name, where each fits the other best.
create temp view likely_pairs as
with extra as (
    select *, count(*) over (partition by location) as lines from differing_lines
    where cause_kind = 'foreign_location' and resource_id not in (select owners.resource_id from owners)
),

missing as (
    select * from differing_lines
    where status = 'missing' and resource_id not in (select their_lines.resource_id from their_lines)
)

select
    extra.location,
    missing.resource_id,
    extra.lines,
    count(*) as alike,
    count(*) filter (extra.statement_amount = missing.our_amount) as equal,
    (equal, alike, -sum(abs(extra.statement_amount - missing.our_amount))) as fit
from extra
inner join missing using (participant_id, trading_date, run, record_type, charge_type, hour)
where extra."interval" is not distinct from missing."interval"
group by extra.location, missing.resource_id, extra.lines
having 2 * alike >= extra.lines
qualify fit = max(fit) over (partition by extra.location) and fit = max(fit) over (partition by missing.resource_id)
