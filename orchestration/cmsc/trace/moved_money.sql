-- Each participant's charge types whose dollars differ on a day, between the lines in schemas `old` and `new`.
with lines as (
    select *, true as is_old from old.lines
    union all
    select *, false as is_old from new.lines
)

select
    trading_date,
    participant_id,
    charge_type,
    if(hour is null, kind, charge) as what,  -- a manual line goes by its kind
    sum(if(is_old, amount, 0)) as was,
    sum(if(is_old, 0, amount)) as becomes
from lines
group by trading_date, participant_id, charge_type, what
having was != becomes
order by trading_date, participant_id, charge_type, what
