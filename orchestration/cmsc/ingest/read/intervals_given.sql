-- Which of a day's 288 intervals, numbered from 0, have a row in any series.
with given as (
    select
        trading_date,
        line,
        received,
        (hour::integer - 1) * 12 + coalesce("interval", 1) - 1 as place
    from spring_days
    where not void
)

select
    trading_date,
    list(distinct place) as places,
    min(line) as line,
    case when count(received) = count(*) then min(received) end as received
from given
group by trading_date
