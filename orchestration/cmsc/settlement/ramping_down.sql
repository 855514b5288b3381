-- The intervals in which a generator is on its way off: it is constrained on, its dispatch falls and does not rise
-- again, and the market schedule has gone by the end of the stretch.
with constrained_on as (
    select
        *,
        hour::int * 12 + "interval" - row_number() over (
            partition by of_run, resource_id, trading_date order by hour, "interval"
        ) as stretch
    from lines
    where product = 'energy' and kind = 'generator' and issued_dispatch_mw > issued_market_mw
),

steps as (
    select
        *,
        issued_dispatch_mw - lag(issued_dispatch_mw) over in_order as step_before,
        lead(issued_dispatch_mw) over in_order - issued_dispatch_mw as step_after
    from constrained_on
    window in_order as (partition by of_run, resource_id, trading_date, stretch order by hour, "interval")
)

select (of_run, resource_id, trading_date, hour, "interval") as line_key
from steps
window
    onward as (
        partition by of_run, resource_id, trading_date, stretch order by hour, "interval"
        rows between current row and unbounded following
    )
qualify
    least(step_before, step_after) < 0
    and coalesce(max(step_after) over onward, 0) <= 0
    and last_value(issued_market_mw) over onward = 0
