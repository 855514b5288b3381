-- What the latest statements come to, less what has been invoiced for the same periods.
create temp table invoice_lines as
with entries as (
    select participant_id, strftime(trading_date, '%Y-%m') as for_period, charge_type, amount, tax
    from statement_lines
    union all
    select participant_id, for_period, charge_type, -amount as amount, -tax as tax
    from invoiced
    where list_contains(getvariable('periods'), for_period)
)

select
    getvariable('billing_period') as billing_period,
    participant_id,
    if(for_period = getvariable('billing_period'), 'current', 'prior-period') as kind,
    for_period,
    charge_type,
    sum(entries.amount)::decimal(18, 2) as amount,
    sum(entries.tax)::decimal(18, 2) as tax,
    sum(entries.amount + entries.tax)::decimal(18, 2) as total
from entries
group by participant_id, for_period, charge_type
having sum(entries.amount) != 0 or sum(entries.tax) != 0
