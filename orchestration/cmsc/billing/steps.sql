create type run_name as enum('preliminary', 'final', 'recalculated');

-- A statement holds what each run up to its own changed, in the day's lines and in the period's.
create temp table steps (
    statement_run run_name,
    trading_date date,
    of_period boolean,
    run varchar,
    earlier_run varchar,
    settlement_type varchar,
    tax_rate decimal(10, 9),
    printed_tax_rate varchar
);
