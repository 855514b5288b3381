-- Compares, for each settled day, the standing rows that it had with those that the folder offers.
-- `sides` says which parts are which, and a third side has what an earlier `keep` declined.
create or replace temp table day_rows as
select
    sides.trading_date,
    sides.side,
    given.* replace (hash(
        given.content,
        if(list_contains(days.labels_read, 'name'), given.name, null),
        if(list_contains(days.labels_read, 'fuel'), given.fuel, null),
        if(list_contains(days.labels_read, 'location_id'), given.location_id, null)
    ) as content),
    sides.trading_date between coalesce(given.valid_from, '-infinity') and coalesce(given.valid_to, 'infinity')
        as covers
from sides
inner join given using (rank)
inner join days using (trading_date);

create or replace temp table revisions as
with merged as (
    select
        trading_date,
        table_name,
        point_id,
        meter_id,
        valid_from,
        since,
        void,
        content,
        covers,
        bool_or(side = 'had') as had,
        bool_or(side = 'offered') as offered,
        bool_or(side = 'declined') as declined,
        list(digest) filter (where side = 'offered') as offered_digests,
        list(distinct rank) filter (where side != 'declined') as ranks
    from day_rows
    group by trading_date, table_name, point_id, meter_id, valid_from, since, void, content, covers
),

-- A key that is not valid on the day in any revision cannot matter to it.
relevant as (
    select
        *,
        offered and not had and not declined and since > coalesce(
            max(since) filter (where had) over one_key, date '0001-01-01'
        ) as dated_later
    from merged
    window one_key as (partition by trading_date, table_name, point_id, meter_id, valid_from)
    qualify bool_or(covers) over one_key
)

select * from relevant
qualify bool_or(had != offered) over (partition by trading_date, table_name, point_id);

-- A difference is a row in force on one side only, once the day has taken the rows that are dated later.
-- By the date of the day's run the folder need not still give a row that a later one replaces.
create or replace temp table differences as
with moments as (
    select trading_date, unnest([as_of, date '9999-12-31']) as moment from days
),

sided as (
    select
        *,
        unnest([if(had or dated_later, 'had', null), if(offered, 'offered', null), if(declined, 'declined', null)])
            as side
    from revisions
),

in_force as (
    select *
    from sided
    inner join moments using (trading_date)
    where side is not null and since <= moment
    qualify
        since = max(since) over (partition by trading_date, moment, side, table_name, point_id, meter_id, valid_from)
),

compared as (
    select
        trading_date,
        table_name,
        point_id,
        moment,
        bool_or(side = 'had') as was,
        bool_or(side = 'offered') as would_be,
        bool_or(side = 'declined') as was_declined,
        flatten(list(ranks)) as files
    from in_force
    where covers and not void
    group by trading_date, table_name, point_id, meter_id, content, moment
)

select trading_date, table_name, point_id, flatten(list(files)) as ranks
from compared
inner join days using (trading_date)
where
    was != would_be
    and (would_be or moment = date '9999-12-31')
    and (would_be != was_declined or not list_contains(days.declining, table_name))
group by trading_date, table_name, point_id
