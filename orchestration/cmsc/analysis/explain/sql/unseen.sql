-- Rows about this moment that the folder held, but that came after the run's date.
with given as (
    select 'a reading' as what, trading_date, received, place from inputs.meters
    where asked(slot)
    union all
    select 'a schedule' as what, trading_date, received, place from inputs.schedules
    where asked(slot)
    union all
    select 'a price' as what, trading_date, received, place from inputs.prices
    where asked(slot)
    union all
    select 'an offer or bid' as what, trading_date, received, place from inputs.offers
    where hour = getvariable('asked_hour')
    union all
    select 'an event' as what, trading_date, received, place from inputs.events
    union all
    select 'a conversion factor' as what, null as trading_date, received, place from inputs.dmp_factors
    union all
    select 'standing data' as what, null as trading_date, received, place from inputs.resources
    union all
    select 'a link' as what, null as trading_date, received, place from inputs.totalization
    where list_contains((select flatten(list(route || [resource_id])) from meter_paths), point_id)
)

select
    given.what,
    given.received,
    count(distinct given.place) as row_count,
    cite(min(given.place)) as source
from given
inner join batch.days as days on coalesce(given.trading_date, days.trading_date) = days.trading_date
where given.received > days.as_of
group by given.what, given.received
order by given.received, given.what
