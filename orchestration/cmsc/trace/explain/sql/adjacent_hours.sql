-- 3.5.1D: the bids of the hour and of the adjacent hours, and the schedules where they meet.
with bids as (
    select hour, curve, file_line from stg_offers
    where product = 'energy'
    union all
    select hour, curve, file_line from stg_adjacent_offers
),

schedules as (
    select slot, market_mw, dispatch_mw, file_line, other_file_line from stg_schedules
    where product = 'energy'
    union all
    select slot, market_mw, dispatch_mw, file_line, other_file_line from stg_adjacent_schedules
),

edges as (
    select
        edge.*,
        asked.asked_hour + edge.hours_on as "hour",
        slot_of(asked.asked_hour + edge.hours_on, edge.number) as slot
    from (
        values (-1, 12, 'end of the hour before'), (0, 1, 'start'), (0, 12, 'end'), (1, 1, 'start of the next')
    ) as edge (hours_on, number, moment)
    cross join asked
)

select
    edges.moment,
    coalesce(schedules.market_mw, 0) as market_mw,
    coalesce(schedules.dispatch_mw, 0) as dispatch_mw,
    cite_both(schedules.file_line, schedules.other_file_line) as schedule_source,
    curve_text(bids.curve) as bid,
    cite(bids.file_line) as bid_source
from edges
left join schedules using (slot)
left join bids using (hour)
order by edges.slot
