-- Each resource's day is numbered, since millions of readings group faster by a number than by an id and a date.
with paths as (
    select
        *,
        dense_rank() over (order by trading_date, resource_id)::int as resource_day
    from {{ ref('meter_paths') }}
),

resource_days as (select distinct resource_day, resource_id, trading_date from paths),

-- What one kWh of each meter counts for at the resource, over all the paths between them.
coefficients as (
    select
        resource_day,
        meter_id,
        trading_date,
        sum(injection)::decimal(22, 9) as injection,
        sum(withdrawal)::decimal(22, 9) as withdrawal
    from paths
    group by resource_day, meter_id, trading_date
),

readings as (
    select meter_id, trading_date, slot, injected_kwh, withdrawn_kwh from {{ ref('stg_meters') }}
    union all
    select meter_id, trading_date, slot, injected_kwh, withdrawn_kwh from {{ ref('estimated_readings') }}
),

-- 3.1.4A: injections less withdrawals, over all of a resource's meters, rounded once.
totals as (
    select
        coefficients.resource_day,
        readings.slot,
        rounded_mwh(
            sum(readings.injected_kwh * coefficients.injection - readings.withdrawn_kwh * coefficients.withdrawal)
        ) as net_mwh
    from readings
    inner join coefficients using (meter_id, trading_date)
    group by coefficients.resource_day, readings.slot
),

missing_readings as (
    select
        coefficients.resource_day,
        unnest(generate_series(gaps.from_slot, gaps.to_slot))::smallint as slot,
        gaps.estimated
    from {{ ref('meter_gaps') }} as gaps
    inner join coefficients using (meter_id, trading_date)
),

gap_intervals as (
    select
        resource_day,
        slot,
        bool_and(estimated) as all_estimated
    from missing_readings
    group by resource_day, slot
)

select
    resource_days.resource_id,
    resource_days.trading_date,
    hour_of(totals.slot) as "hour",
    interval_of(totals.slot) as "interval",
    greatest(totals.net_mwh, 0) as injected_mwh,
    greatest(-totals.net_mwh, 0) as withdrawn_mwh,
    gap_intervals.slot is not null as estimated
from totals
inner join resource_days using (resource_day)
left join gap_intervals using (resource_day, slot)
-- A resource has no quantity where one of its readings is missing and cannot be estimated.
where gap_intervals.all_estimated is not false
