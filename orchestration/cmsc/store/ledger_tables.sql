-- Every file that was ever read, once for each content and table. The days are blank for a table without days.
create table if not exists cmsc_files (
    name text not null,
    sha256 text not null,
    table_name text not null,
    first_day text not null,
    last_day text not null,
    first_seen text not null,
    primary key (name, sha256, table_name)
);

-- The parts of files that were in force when a day was last settled, as JSON. They are read from the store if their
-- files leave the input folder. `read_at` is when that input was read, in nanoseconds.
create table if not exists cmsc_held_days (
    day text primary key,
    read_at bigint not null,
    publication bigint not null,
    parts text not null
)
