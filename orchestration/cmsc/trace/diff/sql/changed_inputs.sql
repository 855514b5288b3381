create table changed_inputs as
with paired as (
    select
        sides.pair,
        sides.side,
        facts.*
    from facts
    inner join sides using (publication, trading_date)
    where sides.whole
),

compared as (
    select
        pair,
        trading_date,
        cause,
        subject,
        item,
        resource_id,
        participant_id,
        product,
        any_value(acts_on) as acts_on,
        coalesce(min(from_slot), -1) as from_slot,
        coalesce(max(to_slot), 288) as to_slot,
        -- An event that only grew or shrank is no cause in the intervals that both sides cover.
        if(count(effect) = 2 and min(effect) = max(effect), min(to_slot), -2) as same_to_slot,
        count(*) = 2 as in_both,
        any_value(value) filter (where side = 'old') as old_value,
        any_value(value) filter (where side = 'new') as new_value,
        coalesce(
            any_value(source) filter (where side = 'new'), 'was ' || any_value(source) filter (where side = 'old')
        ) as source
    from paired
    group by pair, trading_date, cause, subject, item, resource_id, participant_id, product
)

-- A reading, price or original offer that only one side uses is no cause. The link, zone or event behind that is.
select * exclude (in_both) from compared
where
    old_value is distinct from new_value
    and (in_both or not (cause in ('reading', 'price') or (cause, item) is not distinct from ('offer', 'original')));

create table owners as
select distinct
    sides.pair,
    owned.resource_id,
    owned.value as participant_id,
    kinds.value as kind
from facts as owned
inner join facts as kinds using (publication, trading_date, resource_id, cause)
inner join sides using (publication, trading_date)
where owned.cause = 'resource' and owned.subject = 'owner' and kinds.subject = 'kind';
