-- Only a load's hours beside midnight are ever needed by themselves.
with digests as materialized (
    select
        stored.table_name,
        stored.trading_date,
        stored.received,
        stored.edge_hour,
        if(stored.edge_resource_id in (select loads.resource_id from loads), stored.edge_resource_id, null) as load_id,
        bool_or(stored.constrained_off) as constrained_off,
        sum(stored.digest) as digest
    from stored_digests as stored
    group by stored.table_name, stored.trading_date, stored.received, stored.edge_hour, load_id
),

own_rows as (
    select wanted.*, digests.table_name as part, sum(digests.digest) as digest
    from wanted
    inner join digests using (trading_date)
    where digests.received is null or digests.received <= wanted.as_of
    group by wanted.trading_date, wanted.as_of, digests.table_name
),

-- 3.5.1D reads the hour next door only for a load that is constrained off beside midnight.
midnights as (
    select distinct
        wanted.*,
        wanted.trading_date + if(digests.edge_hour = 1, -1, 1) as next_door,
        25 - digests.edge_hour as next_door_hour,
        digests.load_id
    from wanted
    inner join digests using (trading_date)
    where digests.constrained_off and (digests.received is null or digests.received <= wanted.as_of)
),

next_door_rows as (
    select midnights.trading_date, midnights.as_of, 'next door' as part, sum(digests.digest) as digest
    from midnights
    inner join digests
        on midnights.next_door = digests.trading_date
            and midnights.next_door_hour = digests.edge_hour
            and midnights.load_id = digests.load_id
    where digests.received is null or digests.received <= midnights.as_of
    group by midnights.trading_date, midnights.as_of
),

standing_spans as (
    select
        table_name,
        since,
        coalesce(superseded, 'infinity') as superseded,
        coalesce(valid_from, '-infinity') as valid_from,
        coalesce(valid_to, 'infinity') as valid_to,
        sum(if(void, 1, digest)) as digest
    from standing
    group by table_name, since, standing.superseded, standing.valid_from, standing.valid_to
),

standing_rows as (
    select wanted.*, spans.table_name as part, sum(spans.digest) as digest
    from wanted
    inner join standing_spans as spans
        on wanted.trading_date between spans.valid_from and spans.valid_to
            and wanted.as_of >= spans.since
            and wanted.as_of < spans.superseded
    group by wanted.trading_date, wanted.as_of, spans.table_name
),

parts as (
    select *, true as own from own_rows
    union all
    select *, false as own from next_door_rows
    union all
    select *, false as own from standing_rows
)

select
    wanted.trading_date,
    wanted.as_of,
    coalesce(list([parts.part, parts.digest::varchar]) filter (where parts.part is not null), []) as sums,
    coalesce(list(parts.part) filter (where parts.own), []) as seen
from wanted
left join parts using (trading_date, as_of)
group by wanted.trading_date, wanted.as_of
