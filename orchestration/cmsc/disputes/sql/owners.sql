-- The owners of each sheet's locations on each day, the one with the most lines first.
with counted as (
    select
        given.sheet,
        trading_date,
        owners.participant_id,
        count(distinct given.line) as lines
    from given
    inner join owners using (trading_date, resource_id)
    group by given.sheet, trading_date, owners.participant_id
)

select
    sheet,
    trading_date,
    list(participant_id order by lines desc, participant_id asc) as participants
from counted
group by sheet, trading_date
