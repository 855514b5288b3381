-- One row: the only participant to report, if any, and how many causes a line's `detail` has.
create table asked (only_participant varchar, causes_shown integer);

-- Each pair's old and new version. A `listed` pair has its lines reported; a `whole` one has both sides.
create table sides (
    pair integer,
    side varchar,
    kind varchar,
    trading_date date,
    run varchar,
    version integer,
    publication bigint,
    listed boolean,
    whole boolean
);

-- The pairs of days behind each pair of closes. One that is not an `own_day` is an earlier day that it posts for.
create table period_days (pair integer, day_pair integer, own_day boolean);

create table unpaired_days (pair integer, trading_date date, old_value varchar, new_value varchar);

create table changed_rules (pair integer, subject varchar, old_value varchar, new_value varchar, acts_on varchar[]);

-- One side of every pair of days.
create macro side_of(published, which) as table (
    select
        sides.pair,
        kept.*
    from query_table(published) as kept
    inner join sides using (trading_date, run, version)
    where sides.side = which and sides.kind = 'day'
);
