-- Each rule takes its claim from what the rules before it have left: on a line of 100, claims of 70 and 50 take
-- 70 and 30. A 3.5.7 adjustment has position 0: it comes first, and is always taken in full.
create or replace temp table takings as
with running as (
    select
        claims.*,
        greatest(
            0, lines.credit - sum(if(claims.position = 0, claims.claim, 0)) over (partition by claims.line_id)
        ) as available,
        sum(if(claims.position = 0, 0, claims.claim))
            over (partition by claims.line_id order by claims.position) as claimed
    from claims
    inner join lines using (line_id)
)

select
    line_id,
    position,
    section,
    pool,
    treatment,
    claim,
    case_id,
    if(position = 0, claim, least(claimed, available) - least(claimed - claim, available)) as amount,
    greatest(0, available - max(claimed) over (partition by line_id)) as left_on_line
from running
union all by name
select
    exclusions.line_id,
    0 as position,
    exclusions.section,
    'excluded' as treatment,
    lines.credit - exclusions.amount as claim,
    claim as amount,
    exclusions.amount as left_on_line
from exclusions
inner join lines using (line_id);

-- A case's line is kept even where it claims nothing, since a determination may take up to what the line was paid.
create or replace temp view recoveries as
select
    lines.participant_id,
    lines.resource_id,
    lines.trading_date,
    lines.hour,
    lines."interval",
    lines.product,
    lines.credit,
    takings.* exclude (line_id) replace (if(takings.treatment = 'withheld', null, takings.pool) as pool)
from takings
inner join lines using (line_id)
where takings.amount != 0 or takings.claim != 0 or takings.treatment = 'case';

create or replace temp view cmsc_lines as
with withheld as (
    select
        line_id,
        sum(amount) as amount,
        arg_min(section, position) as section
    from takings
    where treatment = 'withheld' and amount != 0
    group by line_id
)

select
    lines.* exclude (reason_code),
    exclusions.reason_code,
    coalesce(exclusions.amount, lines.credit - coalesce(withheld.amount, 0)) as amount,
    coalesce(exclusions.section, withheld.section) as section
from lines
left join exclusions using (line_id)
left join withheld using (line_id);
