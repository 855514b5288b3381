-- 3.5.1D: a load that ramps because it changed its own bid earns nothing in that hour.
-- Schedules and bids are the energy ones, as issued.
with constrained_off as (
    select distinct
        resource_id,
        trading_date,
        hour
    from lines
    where kind = 'load' and product = 'energy' and issued_dispatch_mw < issued_market_mw
),

bids as (
    select resource_id, trading_date, hour, curve from stg_offers
    semi join constrained_off using (resource_id, trading_date)
    where product = 'energy'
    union all
    select resource_id, trading_date, hour, curve from stg_adjacent_offers
    where resource_id in (select loads.resource_id from constrained_off as loads)
),

own_bids as (
    select
        *,
        (hour + unnest([-1, 1]))::tinyint as adjacent_hour
    from bids
    semi join constrained_off using (resource_id, trading_date, hour)
),

-- 3.5.1D.1: the hour's start or end, if the bid changes there. Each lists the hour's intervals and the adjacent one.
edges as (
    select
        own.resource_id,
        own.trading_date,
        own.hour,
        slot_of(own.hour, case when adjacent.hour < own.hour then 1 else 12 end) as own_slot,
        own_slot + adjacent.hour - own.hour as adjacent_slot,
        unnest(list_append(generate_series(slot_of(own.hour, 1), slot_of(own.hour, 12)), adjacent_slot)) as slot
    from own_bids as own
    inner join bids as adjacent using (resource_id, trading_date)
    where adjacent.hour = own.adjacent_hour and adjacent.curve != own.curve
),

-- Only the loads whose bid changed.
schedules as (
    select resource_id, trading_date, slot, market_mw, dispatch_mw from stg_schedules
    where product = 'energy' and resource_id in (select edges.resource_id from edges)
    union all
    select resource_id, trading_date, slot, market_mw, dispatch_mw from stg_adjacent_schedules
    where resource_id in (select edges.resource_id from edges)
),

-- 3.5.1D.2 and 3: the market schedule changes there, and the dispatch is not constant. A missing row is zero.
ramps as (
    select
        edges.resource_id,
        edges.trading_date,
        edges.hour
    from edges
    left join schedules using (resource_id, trading_date, slot)
    group by edges.resource_id, edges.trading_date, edges.hour, edges.own_slot
    having
        max(coalesce(schedules.market_mw, 0)) filter (where edges.slot = edges.own_slot)
        != max(coalesce(schedules.market_mw, 0)) filter (where edges.slot = edges.adjacent_slot)
        and min(coalesce(schedules.dispatch_mw, 0)) != max(coalesce(schedules.dispatch_mw, 0))
)

select
    line_id,
    0 as amount
from lines
semi join ramps using (resource_id, trading_date, hour)
