-- Zero lines are left out, except those of 3.5.4, which alone have a reason code.
with first_lines as (
    select * from run_lines
    semi join (
        select * from steps
        where earlier_run is null
    ) using (trading_date, of_period, run)
    where amount != 0 or reason_code is not null
),

later_steps as not materialized (
    select distinct trading_date, of_period, run, earlier_run from steps
    where earlier_run is not null
),

later as (
    select run_lines.* from run_lines
    semi join later_steps using (trading_date, of_period, run)
),

earlier as (
    select run_lines.* replace (later_steps.run as run) from run_lines
    inner join later_steps
        on
            run_lines.trading_date = later_steps.trading_date
            and run_lines.of_period = later_steps.of_period
            and run_lines.run = later_steps.earlier_run
),

-- A changed line has the difference, beside the later run's workings. One that vanished has no workings.
changed_lines as (
    select
        record_type, of_period, item, run, participant_id, trading_date, charge_type, resource_id, hour, "interval",
        coalesce(later.amount, 0) - coalesce(earlier.amount, 0) as amount,
        coalesce(later.zone, earlier.zone) as zone,
        if(later.amount is null, earlier.tie_point_id, later.tie_point_id) as tie_point_id,
        if(later.amount is null, earlier.tie_point_zone, later.tie_point_zone) as tie_point_zone,
        coalesce(later.comment, earlier.comment) as comment,
        later.price_limit, later.op_market, later.op_dispatch, later.op_actual, later.reason_code,
        later.pool, later.withdrawn_mwh, later.market_withdrawn_mwh, later.quantity, later.unit_price
    from later
    full join earlier
        using (
            record_type, of_period, item, run, participant_id, trading_date, charge_type, resource_id, hour, "interval"
        )
    where
        coalesce(later.amount, 0) != coalesce(earlier.amount, 0)
        or (later.reason_code is not null and earlier.reason_code is null)
),

changes as (
    select * from first_lines
    union all by name
    select * from changed_lines
),

dated_steps as (
    select
        *,
        statement_date(trading_date) as printed_date
    from steps
)

select
    changes.*,
    coalesce(changes.withdrawn_mwh, changes.quantity) as billable_quantity,
    steps.statement_run,
    steps.run::run_name as first_stated_in,
    steps.settlement_type,
    steps.printed_date,
    steps.tax_rate,
    steps.printed_tax_rate,
    tax_on(changes.amount, steps.tax_rate) as tax
from changes
inner join dated_steps as steps using (trading_date, of_period, run)
