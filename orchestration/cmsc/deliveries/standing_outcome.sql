-- Sorts the changed resources and summary meters of each day by whether any of the day's rows concerns them.
-- A row concerns a resource if it names the resource, its location or one of its meters.
with recursive links as (
    select distinct trading_date, point_id, meter_id
    from day_rows
    where covers and meter_id is not null and side != 'declined'
    union
    select trading_date, point_id, location_id as meter_id
    from day_rows
    where covers and location_id is not null and side != 'declined'
),

below (trading_date, point_id, id) as (
    select trading_date, point_id, point_id as id from revisions
    union
    select below.trading_date, below.point_id, links.meter_id as id
    from below
    inner join links on below.trading_date = links.trading_date and below.id = links.point_id
),

mentioned as (
    select mentions.trading_date, mentions.id, min(mentions.since) as since
    from mentions
    where mentions.id in (select below.id from below)
    group by mentions.trading_date, mentions.id
),

had as (
    select distinct trading_date, unnest([point_id, meter_id]) as point_id
    from day_rows
    where side = 'had' and covers and not void and table_name != 'dmp_factors'
),

-- A resource that the day did not have is taken without a question, along with its rows that came since.
concerned as (
    select
        below.trading_date,
        below.point_id,
        count(had.point_id) = 0 and bool_and(mentioned.since > days.read_at) as new
    from below
    inner join mentioned using (trading_date, id)
    inner join days using (trading_date)
    left join had on below.trading_date = had.trading_date and below.point_id = had.point_id
    group by below.trading_date, below.point_id
),

points as (
    select
        trading_date,
        table_name,
        point_id,
        flatten(list(offered_digests) filter (where dated_later)) as dated
    from revisions
    group by trading_date, table_name, point_id
)

select
    table_name,
    trading_date,
    list_sort(coalesce(flatten(list(points.dated) filter (where not concerned.new)), [])) as dated,
    list_sort(coalesce(list(point_id) filter (where concerned.new), [])) as taken,
    list_sort(coalesce(list(point_id) filter (where not concerned.new and differences.ranks is not null), [])) as asked,
    list_distinct(coalesce(flatten(list(differences.ranks) filter (where not concerned.new)), [])) as ranks
from points
left join concerned using (trading_date, point_id)
left join differences using (trading_date, table_name, point_id)
group by table_name, trading_date
