-- Each participant's charge types whose dollars differ on a day, between the tables in schemas `old` and `new`.
with lines as (
    select true as is_old, trading_date, participant_id, charge_type, 'CMSC' as label, amount from old.cmsc_lines
    union all
    select false as is_old, trading_date, participant_id, charge_type, 'CMSC' as label, amount from new.cmsc_lines
    union all
    select true as is_old, trading_date, participant_id, charge_type, 'uplift' as label, amount from old.uplift_lines
    union all
    select false as is_old, trading_date, participant_id, charge_type, 'uplift' as label, amount from new.uplift_lines
    union all
    select true as is_old, trading_date, participant_id, charge_type, kind as label, amount from old.manual_lines
    union all
    select false as is_old, trading_date, participant_id, charge_type, kind as label, amount from new.manual_lines
)

select
    trading_date,
    participant_id,
    charge_type,
    label,
    sum(if(is_old, amount, 0)) as was,
    sum(if(is_old, 0, amount)) as becomes
from lines
group by trading_date, participant_id, charge_type, label
having was != becomes
order by trading_date, participant_id, charge_type, label
