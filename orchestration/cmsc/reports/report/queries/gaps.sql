select
    meter_id,
    trading_date,
    format('hour {} interval {}', from_hour, from_interval) as first_missing,
    12 * (to_hour::int - from_hour) + to_interval - from_interval + 1 as intervals,
    if(estimated, 'Estimated on a straight line', 'Left out') as outcome
from gaps
order by estimated asc, intervals desc, trading_date asc, meter_id asc, from_hour asc, from_interval asc
