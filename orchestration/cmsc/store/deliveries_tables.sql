-- Every file that a run has read, once for each content and table. The days are blank for a table without days.
create table if not exists cmsc_files (
    name text not null,
    sha256 text not null,
    table_name text not null,
    first_day text not null,
    last_day text not null,
    first_seen text not null,
    primary key (name, sha256, table_name)
);

-- What the home keeps of its input, as pages of JSON.
create table if not exists cmsc_kept (
    name text primary key,
    content text not null
);

-- One row: when those pages were stored, in nanoseconds, and a hash of them and of the logged answers.
create table if not exists cmsc_kept_seal (
    read_at bigint not null,
    sha256 text not null
);

-- What format 2 held for each settled day. The first run after an upgrade moves it into the pages.
create table if not exists cmsc_held_days (
    day text primary key,
    read_at bigint not null,
    publication bigint not null,
    parts text not null
)
