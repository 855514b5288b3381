with recursive links as (
    select
        point_id,
        meter_id,
        trading_date,
        link_coefficient(weight, mec, -loss_pct) as injection,
        link_coefficient(weight, mec, loss_pct) as withdrawal,
        file_line
    from {{ ref('stg_totalization') }}
),

-- A refused day has left `days`, so the walk never meets a cycle.
walk as (
    select
        resources.resource_id,
        resources.trading_date,
        rules.resource_as_own_meter and resources.kind not in ('import', 'export') as may_be_own_meter,
        resources.resource_id as meter_id,
        []::varchar[] as route,
        []::bigint[] as places,
        1000000000::hugeint as injection,
        1000000000::hugeint as withdrawal
    from {{ ref('stg_resources') }} as resources
    inner join {{ source('batch', 'days') }} as days on resources.trading_date = days.trading_date
    inner join {{ source('batch', 'rules') }} as rules on resources.trading_date = rules.trading_date
    where days.traded
    union all
    select
        walk.resource_id,
        walk.trading_date,
        walk.may_be_own_meter,
        links.meter_id,
        list_append(walk.route, links.meter_id) as route,
        list_append(walk.places, links.file_line) as places,
        through_link(walk.injection, links.injection) as injection,
        through_link(walk.withdrawal, links.withdrawal) as withdrawal
    from walk
    inner join links on walk.meter_id = links.point_id and walk.trading_date = links.trading_date
)

select
    walk.resource_id,
    walk.trading_date,
    walk.meter_id,
    walk.route,
    from_billionths(walk.injection) as injection,
    from_billionths(walk.withdrawal) as withdrawal,
    walk.places
from walk
anti join links on walk.meter_id = links.point_id and walk.trading_date = links.trading_date
-- A resource without links is its own meter, by a path of no links.
where len(walk.route) > 0 or walk.may_be_own_meter
