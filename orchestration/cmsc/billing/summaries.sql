-- Each statement's dollars and records, by charge type.
create temp table summaries as
select
    trading_date,
    statement_run,
    participant_id,
    charge_type,
    sum(amount) as amount,
    sum(tax) as tax,
    count(*) as records
from statement_lines
group by trading_date, statement_run, participant_id, charge_type
