select
    trading_date,
    participant_id,
    105 as charge_type,
    draw('adjustment', resource_no, hour, -25000, -5000) * 0.01 as amount,
    'Synthetic adjustment agreed after a meter outage' as comment,
    resource_id
from staged_hours
where incident = 'meter_gap'
order by trading_date, resource_no
