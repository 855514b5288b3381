-- A participant's weight: MW withdrawn, summed over the hour's intervals. Exports count as dispatched.
create or replace temp table withdrawals as
with exports as (
    select * from stg_resources
    where kind = 'export'
),

by_resource as (
    select
        resource_id,
        trading_date,
        hour,
        12 * sum(withdrawn_mwh) as weight
    from delivered_energy
    where withdrawn_mwh > 0
    group by resource_id, trading_date, hour
    union all
    select
        resource_id,
        trading_date,
        hour_of(slot) as "hour",
        dispatch_mw as weight
    from stg_schedules
    semi join exports using (resource_id, trading_date)
    where
        resource_id in (select listed.resource_id from exports as listed)  -- as the join, but it narrows the scan
        and product = 'energy'
        and dispatch_mw > 0
)

select
    resources.participant_id,
    by_resource.trading_date,
    by_resource.hour,
    sum(by_resource.weight)::decimal(24, 3) as weight
from by_resource
inner join stg_resources as resources using (resource_id, trading_date)
semi join batch.days using (trading_date)
group by resources.participant_id, by_resource.trading_date, by_resource.hour
