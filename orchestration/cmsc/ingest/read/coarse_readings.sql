-- Days on which a meter has a dozen readings or more, all on the ten minutes or all on the quarter-hour.
with coarse as (
    select
        meter_id,
        trading_date,
        received,
        min(line) as line
    from readings
    where not void
    group by meter_id, trading_date, received
    having count(*) >= 12 and (bool_and("interval" % 2 = 0) or bool_and("interval" % 3 = 0))
)

select
    trading_date,
    received,
    arg_min(meter_id, line) as meter_id,
    min(line) as line
from coarse
group by trading_date, received
