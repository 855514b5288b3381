-- Days on which a series has a dozen readings or more in hours that hold only every second or third reading.
with hours as (
    select
        member,
        series,
        trading_date,
        hour,
        per_hour,
        any_value(received) as received,
        min(line) as line,
        min(number) as first_number,
        -- A bit for each of the hour's readings.
        bit_or(1::integer << (number - 1)) as given
    from readings
    group by member, series, trading_date, hour, per_hour
),

sparse as (
    select
        member,
        series,
        trading_date,
        any_value(received) as received,
        min(line) as line,
        min((hour::integer - 1) * 60 + first_number * (60 // per_hour)) as first_minute,
        60 // mode(bit_count(given)) as minutes
    from hours
    where
        (per_hour % 2 = 0 and (given & '0b010101010101'::integer = 0 or given & '0b101010101010'::integer = 0))
        or (per_hour % 3 = 0 and (given & '0b011011011011'::integer = 0 or given & '0b110110110110'::integer = 0))
    group by member, series, trading_date
    having sum(bit_count(given)) >= 12
)

select
    member,
    trading_date,
    received,
    arg_min(series, line) as series,
    min(line) as line,
    printf('%02d:%02d', arg_min(first_minute, line) // 60, arg_min(first_minute, line) % 60) as since,
    arg_min(minutes, line) as minutes
from sparse
group by member, trading_date, received
order by member, line
