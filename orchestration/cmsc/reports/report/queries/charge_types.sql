select
    charge_type,
    charge,
    count(*) filter (where amount != 0) as lines,
    sum(greatest(amount, 0)) as paid,
    sum(least(amount, 0)) as charged,
    sum(amount) as net
from amounts
group by charge_type, charge
order by charge_type, charge
