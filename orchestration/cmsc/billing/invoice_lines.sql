-- What the latest statements come to, less what has been invoiced for the same periods.
with entries as (
    select participant_id, strftime(trading_date, '%Y-%m') as for_period, charge_type, amount, tax
    from statement_lines
    union all
    select participant_id, for_period, charge_type, -amount as amount, -tax as tax
    from invoiced
)

select
    participant_id,
    for_period,
    charge_type,
    sum(entries.amount)::decimal(18, 2) as amount,
    sum(entries.tax)::decimal(18, 2) as tax,
    sum(entries.amount + entries.tax)::decimal(18, 2) as total
from entries
group by participant_id, for_period, charge_type
having sum(entries.amount) != 0 or sum(entries.tax) != 0
