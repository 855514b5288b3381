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
        sum(to_billionths(injection)) as injection,
        sum(to_billionths(withdrawal)) as withdrawal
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
        to_thousandths(readings.injected_kwh) * coefficients.injection
        - to_thousandths(readings.withdrawn_kwh) * coefficients.withdrawal as net
    from readings
    inner join coefficients using (meter_id, trading_date)
),

-- Four intervals to a group make the hash table a quarter the size, and the model faster.
-- Thousandths of a kWh times billionths, over 10^12, is thousandths of a MWh.
fours as (
    select
        interval_key - position as four_key,
        [
            rounded_wide_quotient(sum(net) filter (where position = 0), 1000000000000),
            rounded_wide_quotient(sum(net) filter (where position = 1), 1000000000000),
            rounded_wide_quotient(sum(net) filter (where position = 2), 1000000000000),
            rounded_wide_quotient(sum(net) filter (where position = 3), 1000000000000)
        ] as nets
    from weighted
    group by four_key
),

totals as (
    select
        points.resource_id,
        points.trading_date,
        fours.four_key + unnest([0, 1, 2, 3]) as interval_key,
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
    hour_of(totals.interval_key % 288) as "hour",
    interval_of(totals.interval_key % 288) as "interval",
    from_thousandths(greatest(totals.net, 0)) as injected_mwh,
    from_thousandths(greatest(-totals.net, 0)) as withdrawn_mwh,
    touched.interval_key is not null as estimated
from totals
left join touched on totals.interval_key = touched.interval_key
where totals.net is not null and touched.complete is not false
