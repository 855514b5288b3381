-- A resource without links that lacks a whole day's readings. Readings of the days around it,
-- or late ones, show that it is its own meter.
with unread as materialized (
    select paths.resource_id, paths.trading_date
    from meter_paths as paths
    anti join stg_meter_days using (meter_id, trading_date)
    where len(paths.route) = 0
),

meter_days as (
    select distinct meter_id, trading_date from inputs.meters
    where meter_id in (select unread.resource_id from unread)
)

select distinct
    unread.trading_date,
    resources.file_line,
    'resource_id' as column_name,
    format('{} is its own meter, and has no reading on {}', unread.resource_id, unread.trading_date) as cause,
    'Add the readings; use --as-of if they came late, or --allow-gaps to settle without them' as remedy
from unread
inner join stg_resources as resources using (resource_id, trading_date)
inner join meter_days on unread.resource_id = meter_days.meter_id
union all
-- The energy charge is worked from the readings, so a plant that was dispatched cannot do without any.
select distinct
    unread.trading_date,
    resources.file_line,
    'resource_id' as column_name,
    format(
        '{} was dispatched on {}, and has no reading for the energy charge', unread.resource_id, unread.trading_date
    ) as cause,
    'Add its readings or its link in totalization, or use --allow-gaps to settle without them' as remedy
from unread
inner join stg_resources as resources using (resource_id, trading_date)
inner join schedule_peaks as peaks using (resource_id, trading_date)
inner join batch.rules as rules using (trading_date)
anti join meter_days on unread.resource_id = meter_days.meter_id
where rules.energy_charge and resources.kind in ('generator', 'load') and peaks.peak_dispatch_mw > 0
