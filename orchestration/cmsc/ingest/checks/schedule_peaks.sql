-- The highest energy schedules of each resource's day, and its hours that have any, with revisions resolved.
create or replace temp table schedule_peaks as
select resource_id, trading_date, peak_market_mw, peak_dispatch_mw, hours, file_line from stg_schedule_days
where regular and product = 'energy'
union all
select
    resource_id,
    trading_date,
    max(market_mw) as peak_market_mw,
    max(dispatch_mw) as peak_dispatch_mw,
    bitstring_agg(hour_of(slot), 1::tinyint, 24::tinyint) as hours,
    min(coalesce(dispatch_file_line, market_file_line)) as file_line
from stg_irregular_schedules
where product = 'energy'
group by resource_id, trading_date
