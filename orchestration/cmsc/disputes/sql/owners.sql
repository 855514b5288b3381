-- The owners of each sheet's locations on each day, the one with the most lines first.
with located as (
    select sheet, line, trading_date, unescaped(fields[8]) as resource_id from records
    where charge_type is not null
),

counted as (
    select
        located.sheet,
        trading_date,
        owners.participant_id,
        count(distinct located.line) as lines
    from located
    inner join owners using (trading_date, resource_id)
    group by located.sheet, trading_date, owners.participant_id
)

select
    sheet,
    trading_date,
    list(participant_id order by lines desc, participant_id asc) as participants
from counted
group by sheet, trading_date
