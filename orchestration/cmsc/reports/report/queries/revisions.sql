select
    charge_type::varchar as charge_type,
    sum(if(run = 'preliminary', amount, 0)) as preliminary,
    sum(if(run = 'final', amount, 0)) as final,
    sum(if(run = 'final', amount, -amount)) as change
from both_runs.amounts
group by amounts.charge_type
order by amounts.charge_type
