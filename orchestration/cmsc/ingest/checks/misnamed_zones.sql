-- A line's zone has no prices all day, and a zone that no resource is in has some: it may be the same one.
with priced as (
    select trading_date, zone, min(file_line) as file_line from stg_prices
    group by trading_date, zone
),

unused as (
    select * from priced
    where
        zone not in (select known.zone from inputs.resources as known)
        -- The operator's reports price all of its zones, whether or not a resource is there.
        and not regexp_full_match(zone, 'ONZN|PQ[A-Z]{2}|(MB|MI|MN|NY)SI')
),

unpriced as (
    select * from stg_resources
    anti join priced using (trading_date, zone)
    semi join unused using (trading_date)
),

needed as (
    select distinct trading_date, unpriced.zone
    from stg_schedules as schedules
    inner join unpriced using (resource_id, trading_date)
    where schedules.market_mw != schedules.dispatch_mw
)

select
    trading_date,
    min(unused.file_line) over (partition by unused.zone) as file_line,
    'zone' as column_name,
    format('no resource is in zone {}, while zone {} has no prices', spelt_out(unused.zone), needed.zone) as cause,
    'If they are one zone, give it one name in prices and resources: Ontario is ONZN' as remedy
from unused
inner join needed using (trading_date)
