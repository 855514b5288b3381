-- Each file's first and last reading, and the date from which a run sees any of its rows.
with timed as (
    select
        *,
        (trading_date - date '2000-01-01') * 288 + place as moment
    from readings
)

select
    member,
    min(trading_date) as first_day,
    arg_min(place, moment) as first_place,
    max(trading_date) as last_day,
    arg_max(place, moment) as last_place,
    min(line) as line,
    case when count(received) = count(*) then min(received) end as received,
    max(place) as highest_place
from timed
group by member
