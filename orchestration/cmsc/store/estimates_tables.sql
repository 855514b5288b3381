-- A day's estimate, whose rows are in a publication. Of one day's, the highest publication is the newest.
create table if not exists cmsc_estimates (
    day text not null,
    publication bigint not null references cmsc_publications (publication),
    made_on text not null,
    digest text not null,
    primary key (day, publication)
)
