select
    strftime(trading_date, '%Y-%m') as billing_period,
    resource_id,
    participant_id,
    sum(columns(['amount', 'constrained_on', 'constrained_off', 'reserve', 'recovered', 'held_for_cases']))
from {{ ref('daily_by_resource') }}
group by all
