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

-- `tax_due` is our rate on the record's own amount. A record that leaves its tax blank is taxed at the rate it gives,
-- or else at ours if its charge type is settled here.
create temp view their_lines as
with rates as (
    select statement_run as run, trading_date, arg_min(tax_rate, of_period) as our_rate from standing
    group by statement_run, trading_date
)

select
    lines.* exclude (record, tax),
    pairs.participant_id,
    pairs.run,
    coalesce(lines.tax, tax_on(lines.amount, coalesce(
        try_cast(lines.tax_rate as decimal(10, 9)), if(lines.grain is null, 0, rates.our_rate)
    ))) as tax,
    tax_on(lines.amount, rates.our_rate) as tax_due
from sheet_lines as lines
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

create temp macro matchable(lines) as table (
    select sides.*, coalesce(shared_comments.comment, '') as matched_comment
    from query_table(lines) as sides
    left join shared_comments using (participant_id, trading_date, run, record_type, charge_type, resource_id, comment)
);

create temp macro summed(lines) as table (
    select
        participant_id, trading_date, run, record_type, charge_type, resource_id, hour, "interval", matched_comment,
        coalesce(sum(amount), 0) as amount,
        sum(tax) as tax,
        sum(tax_due) as tax_due,
        arg_max(sides, recency) as latest
    from query_table(lines) as sides
    group by all
);

-- The workings of a line that was corrected are those of its last correction.
create temp view theirs_in_order as
select
    *,
    (coalesce(list_position(['P', 'C', 'F', 'R'], settlement_type), 0), line) as recency
from matchable('their_lines');

create temp view ours_in_order as
select
    *,
    item as recency
from matchable('our_lines');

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
        participant_id, trading_date, run, record_type, charge_type, resource_id, hour, "interval", matched_comment,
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
    known_types.charge,
    known_types.label,
    known_types.switch,
    shares.run is not null and matched.our_amount is null as unknown_share,
    unknown_share or (known_types.is_on is not true and matched.our_amount is null) as unchecked,
    abs(matched.difference) > getvariable('tolerance') as amount_differs,
    matched.tax_error > getvariable('tolerance') as tax_differs
from matched
left join unknown_shares as shares using (record_type, charge_type, run, trading_date, hour)
left join known_types using (record_type, charge_type, run, trading_date);

-- The rows of table `operator_lines`. A line's records of several runs add up to its whole amount.
create temp table operator_lines as
select
    run,
    participant_id,
    trading_date,
    theirs.given_hour::tinyint as hour,
    theirs.given_interval::tinyint as "interval",
    nullif(theirs.location, '') as location,
    charge_type,
    sum(theirs.amount)::decimal(18, 2) as amount,
    sum(theirs.tax)::decimal(18, 2) as tax,
    not compared.unchecked as checked,
    if(compared.unchecked, null, compared.amount_differs or compared.tax_differs) as differs,
    nullif(resource_id, '') as resource_id,
    record_type,
    theirs.line_date,
    nullif(theirs.comment, '') as comment,
    arg_max(parse_filename(theirs.file), theirs.recency) as file,
    arg_max(theirs.line, theirs.recency)::integer as line
from theirs_in_order as theirs
inner join compared
    using (participant_id, trading_date, run, record_type, charge_type, resource_id, hour, "interval", matched_comment)
group by all;
