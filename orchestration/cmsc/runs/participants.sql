-- The days on which the resources in force all have one participant.
with latest as (
    select
        days.trading_date,
        resources.participant_id,
        resources.void,
        resources.valid_from,
        resources.valid_to
    from resources
    cross join days
    where resources.received is null or resources.received <= days.as_of
    qualify
        row_number() over (
            partition by days.trading_date, resources.resource_id, resources.valid_from
            order by resources.received desc nulls last
        ) = 1
)

select trading_date from latest
where not void and trading_date between coalesce(valid_from, trading_date) and coalesce(valid_to, trading_date)
group by trading_date
having count(distinct participant_id) = 1
