-- What is wrong with whole records. A null remedy is the usual one.
with curves as (
    select
        *,
        if(regexp_full_match(fields[10], '0*(1?\d|20)'), try_cast(fields[10] as integer), null) as pairs
    from records
    where role = 'curve'
),

-- A record of the whole hour meets those of each of its intervals.
spread as (
    select
        line,
        location,
        coalesce(kind, type) as kind,
        product,
        try_cast(hour as integer) as "hour",
        unnest(if(role = 'curve' or "interval" = '', range(1, 13), [try_cast("interval" as integer)])) as part_of_hour,
        if(role = 'curve', fields[10:], [fields[11], fields[15]]) as transaction
    from records
    where role in ('schedule', 'curve')
),

rivals as (
    select location, hour, min(line) as first_line, max(line) as line
    from spread
    group by location, kind, product, hour, part_of_hour
    having count(distinct transaction) > 1
)

select
    line,
    format('The {} record has {} fields, not {}: it may be cut off', type, len(fields), fields_needed) as cause,
    null::varchar as remedy
from records
where role = 'short'
union all by name
-- The prices come first, so a file that stops among them would withdraw every schedule of its day.
select line, 'The file is cut off: it stops inside its prices' as cause
from records
where is_unended and type = 'P' and role != 'short' and not exists (select 1 from spread)
union all by name
select line, 'A second H record starts another file here' as cause
from records
where role = 'header' and line > (select min(earlier.line) from records as earlier)
union all by name
select line, format('The file is named for {}, but this record is dated {}', file_day, day[:20]) as cause
from records
where
    role in ('header', 'price', 'schedule', 'curve')
    and try_strptime(day, ['%d-%b-%y', '%d-%b-%Y', '%Y-%m-%d'])::date is distinct from file_day
union all by name
select
    line,
    case
        when pairs is null then 'The number of pairs is not from 0 to 20'
        when is_unended and len(fields) < 50 then 'The file is cut off: its last record stops short'
        when len(list_filter(fields[11 + 2 * pairs:], lambda field: not regexp_full_match(field, '[-0.]*'))) > 0
            then format('The record gives more pairs than the {} that it counts', pairs)
    end as cause
from curves
where cause is not null
union all by name
select distinct
    line,
    format('Location {} has two transactions in hour {}, here and at line {}', location, hour, first_line) as cause,
    'Each needs a resource of its own: give the second another location, and add that to resources' as remedy
from rivals
