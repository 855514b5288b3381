select
    screen,
    participant_id,
    resource_id,
    trading_date,
    from_hour,
    to_hour,
    amount,
    evidence,
    suggested_event,
    suggested_price,
    run_began
from findings
order by all
