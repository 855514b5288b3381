-- One trading day of a statement file that was recorded. The file is kept under `register/`, named by its hash.
-- `recording` numbers the calls that recorded something. `against` is the run of ours that the user chose, if any.
create table if not exists cmsc_operator_statements (
    sha256 text not null,
    sheet integer not null,
    day text not null,
    name text not null,
    participant_id text not null,
    run text not null,
    against text not null,
    tolerance text not null,
    recording integer not null,
    primary key (sha256, sheet, day)
);

-- A hash of the statements and runs that a participant's day was last compared on.
create table if not exists cmsc_comparisons (
    participant_id text not null,
    day text not null,
    compared text not null,
    primary key (participant_id, day)
);

-- `lines` is JSON: each line's amounts as they were found and as they stand.
create table if not exists cmsc_differences (
    id integer primary key,
    participant_id text not null,
    day text not null,
    record_type text not null,
    charge_type integer not null,
    resource_id text not null,
    cause text not null,
    lines text not null
);

create index if not exists cmsc_differences_by_day on cmsc_differences (day, participant_id);

-- Rows are only added. A difference's last change gives its state and its amounts, which are decimals as text.
create table if not exists cmsc_difference_changes (
    id integer not null references cmsc_differences (id),
    number integer not null,
    event text not null,
    state text not null,
    lines integer not null,
    difference text not null,
    tax_difference text not null,
    recovered text not null,
    tax_recovered text not null,
    note text not null,
    ticket text not null,
    changed_at text not null,
    changed_by text not null,
    command text not null,
    primary key (id, number)
);

-- The day on which a notice was sent or answered, for the change that records it.
create table if not exists cmsc_difference_dates (
    id integer not null,
    number integer not null,
    dated text not null,
    primary key (id, number)
)
