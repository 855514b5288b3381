with steps as (
    select
        *,
        kwh - lag(kwh) over (partition by meter_id, trading_date, channel order by slot) as rise
    from odd_channels
    semi join (
        select * from odd_days
        where may_rise
    ) using (meter_id, trading_date)
)

select
    trading_date,
    arg_min(file_line, slot) as file_line,
    channel as column_name,
    format('the readings of meter {} only ever rise on {}, as a running total does', meter_id, trading_date) as cause,
    'Give the energy of each interval: each total less the one before it' as remedy
from steps
group by meter_id, trading_date, channel
-- Real output can rise for some hours without a fall, and for longer when it starts from rest.
having min(rise) >= 0 and count(distinct hour_of(slot)) filter (where rise > 0) >= if(min(kwh) > 0, 8, 16)
