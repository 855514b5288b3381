-- A posted journal is a publication.
create table if not exists cmsc_journals (
    period text primary key,
    publication bigint not null references cmsc_publications (publication)
);

-- A draft that a home of format 2 had kept. It counts as booked, until `--redraw --post` discards it.
create table if not exists cmsc_kept_drafts (
    period text primary key,
    publication bigint not null references cmsc_publications (publication),
    discarded integer not null
)
