-- The days on which the participant owned each resource.
create temp table owned as
select
    resources.resource_id,
    days.trading_date
from inputs.resources as resources
inner join latest.versions as days
    on
        days.trading_date >= coalesce(resources.valid_from, days.trading_date)
        and days.trading_date <= coalesce(resources.valid_to, days.trading_date)
where days.kind = 'day' and resources.participant_id = getvariable('participant')
