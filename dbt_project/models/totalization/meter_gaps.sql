with complete as (
    select meter_id, trading_date from {{ ref('stg_meter_days') }}
    where regular or paired
    union all
    select meter_id, trading_date from {{ ref('stg_irregular_readings') }}
    group by meter_id, trading_date
    having count(*) = 288
),

-- A resource without links is a meter only on the days when readings carry its id.
incomplete as (
    select distinct
        paths.meter_id,
        paths.trading_date
    from {{ ref('meter_paths') }} as paths
    left join {{ ref('stg_meter_days') }} as meter_days using (meter_id, trading_date)
    anti join complete using (meter_id, trading_date)
    where len(paths.route) > 0 or meter_days.meter_id is not null
),

-- A gap ends at the next reading. One more row, after the last interval, ends the gap that runs to midnight.
gap_ends as (
    select
        meter_id,
        trading_date,
        slot,
        injected_kwh,
        withdrawn_kwh
    from {{ ref('stg_irregular_readings') }}
    semi join incomplete using (meter_id, trading_date)
    union all
    select
        meter_id,
        trading_date,
        288 as slot,
        null as injected_kwh,
        null as withdrawn_kwh
    from incomplete
),

gaps as (
    select
        meter_id,
        trading_date,
        (coalesce(lag(slot) over meter_day, -1) + 1)::smallint as from_slot,
        (slot - 1)::smallint as to_slot,
        lag(injected_kwh) over meter_day as injected_before_kwh,
        injected_kwh as injected_after_kwh,
        lag(withdrawn_kwh) over meter_day as withdrawn_before_kwh,
        withdrawn_kwh as withdrawn_after_kwh
    from gap_ends
    window meter_day as (partition by meter_id, trading_date order by slot)
)

select
    gaps.meter_id,
    gaps.trading_date,
    gaps.from_slot,
    gaps.to_slot,
    gaps.from_slot > 0
    and gaps.to_slot < 287
    and gaps.to_slot - gaps.from_slot < rules.longest_estimated_gap as estimated,
    gaps.injected_before_kwh,
    gaps.injected_after_kwh,
    gaps.withdrawn_before_kwh,
    gaps.withdrawn_after_kwh
from gaps
inner join {{ source('batch', 'rules') }} as rules on gaps.trading_date = rules.trading_date
where gaps.from_slot <= gaps.to_slot
