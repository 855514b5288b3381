-- Rows about this moment that the folder held, but that came after the run's date.
with by_interval as (
    select 'a reading' as what, trading_date, slot, received, file_line from inputs.meters
    union all
    select 'a schedule' as what, trading_date, slot, received, file_line from inputs.schedules
    union all
    select 'a price' as what, trading_date, slot, received, file_line from inputs.prices
),

given as (
    select what, trading_date, received, file_line from by_interval
    semi join asked on by_interval.slot between asked.first_slot and asked.last_slot
    union all
    select 'an offer or bid' as what, trading_date, received, file_line from inputs.offers
    semi join asked on offers.hour = asked.asked_hour
    union all
    select 'an event' as what, trading_date, received, file_line from inputs.events
    union all
    select 'a conversion factor' as what, null as trading_date, received, file_line from inputs.dmp_factors
    union all
    select 'standing data' as what, null as trading_date, received, file_line from inputs.resources
    union all
    select 'a link' as what, null as trading_date, received, file_line from inputs.totalization
    where list_contains((select flatten(list(route || [resource_id])) from meter_paths), point_id)
)

select
    given.what,
    given.received,
    count(distinct given.file_line) as row_count,
    cite(min(given.file_line)) as source
from given
inner join batch.days as days on coalesce(given.trading_date, days.trading_date) = days.trading_date
where given.received > days.as_of
group by given.what, given.received
order by given.received, given.what
