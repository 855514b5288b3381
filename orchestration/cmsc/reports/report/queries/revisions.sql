with charges as (
    select run, participant_id, charge_type, amount from both_runs.cmsc_lines
    union all
    select run, participant_id, charge_type, amount from both_runs.uplift_lines
    union all
    select run, participant_id, charge_type, amount from both_runs.manual_lines
)

select
    charge_type::varchar as charge_type,
    sum(if(run = 'preliminary', amount, 0)) as preliminary,
    sum(if(run = 'final', amount, 0)) as final,
    sum(if(run = 'final', amount, -amount)) as change
from charges
group by charges.charge_type
order by charges.charge_type
