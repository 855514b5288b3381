select participant_id, charge, sum(amount) as amount
from amounts
group by participant_id, charge
order by participant_id, charge
