-- Gives a `channel` to each reading that has only one, where another row gives the other. Staging joins such rows too.
with sided as (
    select
        *,
        case
            when half is not null or void then null
            when injected_kwh is not null and withdrawn_kwh is null then 'injected'
            when injected_kwh is null and withdrawn_kwh is not null then 'withdrawn'
        end as side
    from readings
)

select
    * exclude (side),
    coalesce(half, case when min(side) over reading != max(side) over reading then side end) as channel
from sided
window reading as (partition by meter_id, trading_date, slot, received)
