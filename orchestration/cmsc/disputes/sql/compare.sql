-- A run that only the day or only its period has stands beside the other's latest before it.
create temp view standing as
select
    steps.statement_run::varchar as statement_run,
    steps.trading_date,
    steps.of_period,
    steps.run,
    steps.tax_rate,
    list_contains(getvariable('own_data')::bigint[], versions.publication) as own_data
from steps
inner join versions
    on
        steps.trading_date = versions.trading_date
        and steps.run = versions.run
        and steps.of_period = (versions.kind = 'period')
qualify
    row_number() over (
        partition by steps.statement_run, steps.trading_date, steps.of_period order by steps.run::run_name desc
    ) = 1;

-- `tax_due` is our rate on the record's own amount. A record that leaves its tax blank is taxed at the rate it gives.
create temp view their_lines as
with rates as (
    select statement_run as run, trading_date, arg_min(tax_rate, of_period) as our_rate from standing
    group by statement_run, trading_date
)

select
    stated.* exclude (fields, tax),
    pairs.participant_id,
    pairs.run,
    coalesce(stated.tax, tax_on(stated.amount, coalesce(try_cast(stated.tax_rate as decimal(10, 9)), rates.our_rate)))
        as tax,
    tax_on(stated.amount, rates.our_rate) as tax_due
from stated
inner join pairs using (sheet, trading_date)
inner join rates using (run, trading_date);

create temp table our_lines as
with lines as (
    select
        run_lines.* replace (standing.statement_run as run, coalesce(run_lines.comment, '') as comment),
        run_lines.run as settled_in,
        standing.tax_rate,
        tax_on(run_lines.amount, standing.tax_rate) as tax,
        tax_on(run_lines.amount, standing.tax_rate) as tax_due
    from run_lines
    inner join standing using (trading_date, of_period, run)
)

select * from lines
semi join pairs using (participant_id, trading_date, run);

-- Manual lines of one charge type and location are told apart where both sides have the same comment.
create temp table shared_comments as
select participant_id, trading_date, run, record_type, charge_type, resource_id, comment from their_lines
where record_type = 'MP' and getvariable('by_comment')
intersect
select participant_id, trading_date, run, record_type, charge_type, resource_id, comment from our_lines;

create temp macro summed(lines) as table (
    select
        participant_id, trading_date, run, record_type, charge_type, resource_id, given.hour, given."interval",
        coalesce(shared_comments.comment, '') as matched_comment,
        sum(given.amount) as amount,
        sum(given.tax) as tax,
        sum(given.tax_due) as tax_due,
        arg_max(given, given.recency) as latest
    from query_table(lines) as given
    left join shared_comments using (participant_id, trading_date, run, record_type, charge_type, resource_id, comment)
    group by all
);

-- The workings of a line that was corrected are those of its last correction.
create temp view theirs_in_order as
select
    *,
    (list_position(['P', 'C', 'F', 'R'], settlement_type), line) as recency
from their_lines;

create temp view ours_in_order as
select
    *,
    item as recency
from our_lines;

-- With a participant's own data, a share is known only where the whole market's pool was given.
create temp view unknown_shares as
select
    charge_types.record_type,
    charge_types.charge_type,
    standing.statement_run as run,
    trading_date,
    hour
from standing
inner join charge_types on charge_types.is_share and standing.of_period = (charge_types.grain = 'day')
cross join range(0, 25) as hours (hour)
anti join market_totals using (run, trading_date, hour)
where standing.own_data;

create temp table compared as
with matched as (
    select
        participant_id, trading_date, run, record_type, charge_type, resource_id, hour, "interval",
        theirs.amount::decimal(18, 2) as statement_amount,
        ours.amount::decimal(18, 2) as our_amount,
        coalesce(statement_amount, 0) - coalesce(our_amount, 0) as difference,
        coalesce(theirs.tax, 0)::decimal(18, 2) as statement_tax,
        -- Tax is rounded on each record, so a line of several records may rightly be a cent from ours.
        (if(difference = 0 and theirs.tax = theirs.tax_due, theirs.tax, coalesce(ours.tax, 0)))::decimal(18, 2)
            as our_tax,
        coalesce(least(abs(theirs.tax - theirs.tax_due), abs(theirs.tax - ours.tax)), 0) as tax_error,
        theirs.latest as their,
        ours.latest as our
    from summed('theirs_in_order') as theirs
    full join summed('ours_in_order') as ours
        using (
            participant_id, trading_date, run, record_type, charge_type, resource_id, hour, "interval", matched_comment
        )
    where theirs.amount is not null or ours.amount != 0
)

select
    matched.*,
    shares.run is not null and matched.our_amount is null as unchecked,
    abs(matched.difference) > getvariable('tolerance') as amount_differs,
    matched.tax_error > getvariable('tolerance') as tax_differs
from matched
left join unknown_shares as shares using (record_type, charge_type, run, trading_date, hour);
