-- Which schedules each day has. The rows of a regular series are whole, so they give both halves.
create or replace temp table schedules_given as
with series as (
    select trading_date, file_line as market_file_line, file_line as dispatch_file_line from stg_schedule_days
    where regular
    union all
    select trading_date, market_file_line, dispatch_file_line from stg_irregular_schedules
)

select
    days.trading_date,
    min(series.market_file_line) as market_file_line,
    min(series.dispatch_file_line) as dispatch_file_line,
    count(coalesce(series.market_file_line, series.dispatch_file_line)) > 0 as has_schedules
from batch.days as days
inner join batch.rules as rules using (trading_date)
left join series using (trading_date)
where rules.missing_schedules_refuse
group by days.trading_date;

-- A generator or load ran in an hour if all 12 of its intervals are beyond the deadband from zero.
create or replace temp view hours_run as
select
    delivered.resource_id,
    delivered.trading_date,
    delivered.hour
from delivered_energy as delivered
inner join stg_resources as resources using (resource_id, trading_date)
inner join batch.rules as rules using (trading_date)
where
    resources.kind in ('generator', 'load')
    and 12 * if(resources.kind = 'generator', delivered.injected_mwh, delivered.withdrawn_mwh)
    > rules.compliance_deadband_mw
group by delivered.resource_id, delivered.trading_date, delivered.hour
having count(*) = 12;

-- Hours with an energy offer or bid and no energy schedule, on days that have some.
create or replace temp table unscheduled_hours as
select
    offers.resource_id,
    offers.trading_date,
    offers.hour,
    offers.file_line
from stg_offers as offers
inner join schedules_given using (trading_date)
left join schedule_peaks as scheduled using (resource_id, trading_date)
where
    offers.product = 'energy'
    and schedules_given.market_file_line is not null
    and schedules_given.dispatch_file_line is not null
    and coalesce(get_bit(scheduled.hours, offers.hour - 1), 0) = 0;

create or replace temp table run_unscheduled as
select * from unscheduled_hours
semi join hours_run using (resource_id, trading_date, hour);

create or replace temp table run_on_empty_days as
select
    trading_date,
    min(resource_id) as resource_id,
    count(distinct resource_id) as resources
from hours_run
semi join (
    select * from schedules_given
    where not has_schedules
) using (trading_date)
group by trading_date;
