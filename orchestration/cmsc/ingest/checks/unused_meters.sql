with known as (
    select coalesce(list(id order by id), []) as ids
    from (
        select meter_id as id from inputs.totalization
        union
        select resource_id as id from inputs.resources
    )
),

own_meters as (
    select resources.resource_id as meter_id, resources.trading_date
    from stg_resources as resources
    anti join stg_totalization as links
        on resources.resource_id = links.point_id and resources.trading_date = links.trading_date
    where resources.kind not in ('import', 'export')
),

unused as (
    select
        meter_id,
        list(trading_date) as days
    from stg_meter_days
    anti join own_meters using (meter_id, trading_date)
    where meter_id not in (select links.meter_id from inputs.totalization as links)
    group by meter_id
    order by meter_id
    limit 1000
)

select
    unnest(unused.days) as trading_date,
    null::bigint as file_line,
    '' as column_name,
    format('meter {} has readings but no totalization row, so they are not used', spelt_out(unused.meter_id)) as cause,
    suggestion(unused.meter_id, list_filter(known.ids, lambda id: id != unused.meter_id))
    || 'Link it if it belongs to a resource' as remedy
from unused
cross join known
