select
    participant_id,
    trading_date,
    run,
    charge_type,
    coalesce(sum(amount), 0) as stated,
    coalesce(sum(tax), 0) as tax,
    coalesce(sum(amount) filter (checked and not differs), 0) as agreeing,
    coalesce(sum(amount) filter (differs), 0) as differing,
    coalesce(sum(amount) filter (not checked), 0) as not_checked,
    coalesce(sum(tax) filter (not checked), 0) as tax_not_checked,
    count(*) filter (not checked) as lines_not_checked,
    coalesce(sum(abs(amount)), 0) as gross,
    coalesce(sum(abs(amount)) filter (checked), 0) as gross_checked
from operator_lines
group by participant_id, trading_date, run, charge_type
order by participant_id, trading_date, run, charge_type
