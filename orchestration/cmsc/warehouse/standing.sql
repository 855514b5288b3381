with settled as (
    select
        trading_date,
        row_number() over (order by trading_date) as day_number,
        lag(trading_date) over (order by trading_date) as day_before,
        lead(trading_date) over (order by trading_date) as day_after
    from latest.versions
    where kind = 'day'
),

-- `seen` has a row once for each day that saw it. A stretch is a run of settled days that saw the same values.
stretches as (
    select
        settled.*,
        struct_pack(*columns(seen.* exclude (trading_date))) as given,
        settled.day_number - row_number() over (partition by given order by settled.day_number) as stretch
    from seen
    inner join settled using (trading_date)
),

spans as (
    select
        given.*,
        min(trading_date) as first_day,
        max(trading_date) as last_day,
        first(day_before order by trading_date) as day_before,
        last(day_after order by trading_date) as day_after
    from stretches
    group by given, stretch
)

-- A row keeps its own dates, unless they take in a settled day that did not see it.
select
    * replace (
        if(day_before >= coalesce(valid_from, day_before), first_day, valid_from) as valid_from,
        if(day_after <= coalesce(valid_to, day_after), last_day, valid_to) as valid_to
    )
from spans
