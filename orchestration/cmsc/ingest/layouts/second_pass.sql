-- Rows that are stamped in the hour that comes twice, and belong to its second pass, move an hour on.
with ordered as (
    select
        *,
        count(*) over (partition by series, trading_date, place) as passes,
        row_number() over (partition by series, trading_date, place order by line) as pass,
        coalesce(place <= lag(place) over (partition by series, night order by line), false) as steps_back
    from (
        select
            *,
            (hour::integer - 1) * 12 + "interval" as place,
            year(trading_date) as night
        from repeated_rows
    )
),

moved as (
    select
        *,
        trading_date + to_hours(hour - 1 + case
            when passes > 1 then pass % 2 = 0
            -- A time that is there only once is of the second pass if the file's clock has stepped back by then.
            when bool_or(steps_back) over (partition by series, night order by line) then true
            else repeated = 2 and not bool_or(steps_back) over (partition by series, night)
        end::integer) as hour_start
    from ordered
)

select
    * exclude (passes, pass, steps_back, place, night, series, hour_start) replace (
        hour_start::date as trading_date,
        (hour(hour_start) + 1)::tinyint as hour
    )
from moved
order by line
