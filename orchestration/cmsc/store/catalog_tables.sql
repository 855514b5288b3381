-- A publication is a folder of Parquet files that never changes. It counts once it is listed here.
create table if not exists cmsc_publications (
    publication bigint primary key,
    manifest_sha256 text not null
);

-- `day` is a trading day, or a billing period's last day. The highest number is the current version.
create table if not exists cmsc_versions (
    kind text not null,
    run text not null,
    day text not null,
    number integer not null,
    publication bigint not null references cmsc_publications (publication),
    as_of text not null,
    as_of_given integer not null,
    input_hash text not null,
    rules_hash text not null,
    read_at bigint not null,
    published_at text not null,
    summary text not null,
    primary key (kind, run, day, number)
);

-- An issued invoice is a publication too. `number` is the order of issue.
create table if not exists cmsc_invoices (
    period text primary key,
    number integer not null unique,
    publication bigint not null references cmsc_publications (publication),
    issued_at text not null
);

-- The last attempt at a day or period, if it was refused.
create table if not exists cmsc_refusals (
    kind text not null,
    run text not null,
    day text not null,
    attempt_hash text not null,
    faults text not null,
    primary key (kind, run, day)
);

-- A run that is kept as issued. Changes to its input go to the next run.
create table if not exists cmsc_locks (
    kind text not null,
    run text not null,
    day text not null,
    primary key (kind, run, day)
);

-- Every lock, withdrawal and invoice, with who and why. `number` is the order in which they were done.
create table if not exists cmsc_actions (
    number integer primary key,
    name text not null,
    first_day text not null,
    last_day text not null,
    run text not null,
    detail text not null,
    done_at text not null,
    user_name text not null,
    command text not null,
    reason text not null,
    release_name text not null
)
