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

-- Hours with an energy offer or bid and no dispatch schedule, on days that have some.
create or replace temp table undispatched_hours as
with scheduled as (
    select resource_id, trading_date, hours as dispatched, hours as scheduled from stg_schedule_days
    where regular and product = 'energy'
    union all
    select
        resource_id,
        trading_date,
        bitstring_agg(hour_of(slot), 1::tinyint, 24::tinyint) filter (where dispatch_file_line is not null)
            as dispatched,
        bitstring_agg(hour_of(slot), 1::tinyint, 24::tinyint) as scheduled
    from stg_irregular_schedules
    where product = 'energy'
    group by resource_id, trading_date
)

select
    offers.resource_id,
    offers.trading_date,
    offers.hour,
    offers.file_line,
    coalesce(get_bit(scheduled.scheduled, offers.hour - 1), 0) = 1 as has_market_schedule
from stg_offers as offers
inner join schedules_given using (trading_date)
left join scheduled using (resource_id, trading_date)
where
    offers.product = 'energy'
    and schedules_given.market_file_line is not null
    and schedules_given.dispatch_file_line is not null
    and coalesce(get_bit(scheduled.dispatched, offers.hour - 1), 0) = 0;

create or replace temp table run_undispatched as
select * from undispatched_hours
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

create or replace temp macro hours_in_words(hours) as (
    case
        when len(hours) = 1 then format('hour {}', hours[1])
        when len(hours) = list_max(hours) - list_min(hours) + 1
            then format('hours {} to {}', list_min(hours), list_max(hours))
        else 'hours ' || array_to_string(list_sort(hours), ', ')
    end
);
