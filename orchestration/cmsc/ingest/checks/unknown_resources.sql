with registered as (select coalesce(list(distinct resource_id order by resource_id), []) as ids from inputs.resources),

-- Standing rows and offers may name a resource that is not valid that day; they are then ignored.
mentions as (
    select trading_date, resource_id, 'resource_id' as column_name, file_line, true as must_be_valid
    from stg_schedule_days
    where regular
    union all
    select
        trading_date,
        resource_id,
        'resource_id' as column_name,
        min(least(market_file_line, dispatch_file_line)) as file_line,
        true as must_be_valid
    from stg_irregular_schedules
    group by trading_date, resource_id
    union all
    select trading_date, resource_id, 'resource_id' as column_name, file_line, true as must_be_valid from stg_events
    union all
    select trading_date, original_resource_id, 'original_resource_id' as column_name, file_line, false as must_be_valid
    from stg_events
    where original_resource_id is not null
    union all
    select trading_date, resource_id, 'resource_id' as column_name, min(file_line) as file_line, false as must_be_valid
    from stg_offers
    group by trading_date, resource_id
    union all
    select trading_date, resource_id, 'resource_id' as column_name, file_line, false as must_be_valid
    from stg_dmp_factors
    union all
    select trading_date, resource_id, 'resource_id' as column_name, file_line, false as must_be_valid
    from stg_adjustments
    where resource_id is not null
    union all
    select trading_date, point_id, 'point_id' as column_name, file_line, false as must_be_valid
    from stg_totalization
    where point_id not in (select links.meter_id from inputs.totalization as links)
),

strays as (
    select
        mentions.*,
        mentions.resource_id in (select known.resource_id from inputs.resources as known) as known
    from mentions
    anti join stg_resources using (resource_id, trading_date)
),

hints as (
    select
        unknown.resource_id,
        suggestion(unknown.resource_id, registered.ids) as hint
    from (
        select distinct resource_id from strays
        where not known
        order by resource_id limit 1000
    ) as unknown
    cross join registered
)

select
    strays.trading_date,
    strays.file_line,
    strays.column_name,
    case
        when strays.known then format('resource {} is not valid on {}', strays.resource_id, strays.trading_date)
        else format('unknown resource {}', spelt_out(strays.resource_id))
    end as cause,
    case
        when strays.known then 'Check its valid_from, valid_to and received in resources'
        else coalesce(hints.hint, '') || 'Correct the id, or add the resource to resources'
    end as remedy
from strays
left join hints using (resource_id)
where strays.must_be_valid or not strays.known
