-- On a day that clocks change: the places that any series has, and those that every series there has twice.
with counted as (
    select
        member,
        trading_date,
        place,
        count(*) as times,
        min(line) as line
    from readings
    group by member, trading_date, series, place
),

places as (
    select
        member,
        trading_date,
        place,
        min(times) > 1 as is_doubled,
        min(line) as line
    from counted
    group by member, trading_date, place
)

select
    member,
    trading_date,
    list(place) as given,
    list(place) filter (where is_doubled) as doubled,
    coalesce(min(line) filter (where is_doubled), min(line)) as line
from places
group by member, trading_date
order by member, trading_date
