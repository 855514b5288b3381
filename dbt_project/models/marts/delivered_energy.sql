-- Grouping 13 million readings by one integer takes half the time of grouping by id, day and interval.
with paths as (
    select
        *,
        (dense_rank() over (order by trading_date, resource_id) * 288)::int as first_key
    from {{ ref('meter_paths') }}
),

points as (select distinct resource_id, trading_date, first_key from paths),

-- With a join here DuckDB would expect millions of rows, and hash the readings instead of these.
coefficients as (
    select
        meter_id,
        trading_date,
        first_key,
        sum(injection)::decimal(22, 9) as injection,
        sum(withdrawal)::decimal(22, 9) as withdrawal
    from paths
    group by meter_id, trading_date, first_key
),

readings as (
    select meter_id, trading_date, slot, injected_kwh, withdrawn_kwh from {{ ref('stg_meters') }}
    union all
    select meter_id, trading_date, slot, injected_kwh, withdrawn_kwh from {{ ref('estimated_readings') }}
),

weighted as (
    select
        coefficients.first_key + readings.slot as interval_key,
        interval_key % 4 as position,
        -- 15 digits times 22 cannot overflow, so DuckDB does not test each product.
        readings.injected_kwh * coefficients.injection - readings.withdrawn_kwh * coefficients.withdrawal as net
    from readings
    inner join coefficients using (meter_id, trading_date)
),

-- Four intervals to a group make the hash table a quarter the size, and the model faster.
fours as (
    select
        interval_key - position as four_key,
        [
            rounded_mwh(sum(net) filter (where position = 0)),
            rounded_mwh(sum(net) filter (where position = 1)),
            rounded_mwh(sum(net) filter (where position = 2)),
            rounded_mwh(sum(net) filter (where position = 3))
        ] as nets
    from weighted
    group by four_key
),

totals as (
    select
        points.resource_id,
        points.trading_date,
        fours.four_key,
        hour_of(fours.four_key - points.first_key) as "hour",
        interval_of(fours.four_key - points.first_key) as first_interval,
        unnest([0, 1, 2, 3]::tinyint[]) as position,
        unnest(fours.nets) as net
    from fours
    inner join points on fours.four_key - fours.four_key % 288 = points.first_key
),

gap_intervals as (
    select
        coefficients.first_key + unnest(generate_series(gaps.from_slot, gaps.to_slot))::int as interval_key,
        gaps.estimated
    from {{ ref('meter_gaps') }} as gaps
    inner join coefficients using (meter_id, trading_date)
),

touched as (
    select
        interval_key,
        bool_and(estimated) as complete
    from gap_intervals
    group by interval_key
)

select
    totals.resource_id,
    totals.trading_date,
    totals.hour,
    totals.first_interval + totals.position as "interval",
    greatest(totals.net, 0) as injected_mwh,
    greatest(-totals.net, 0) as withdrawn_mwh,
    touched.interval_key is not null as estimated
from totals
left join touched on totals.four_key + totals.position = touched.interval_key
where totals.net is not null and touched.complete is not false
