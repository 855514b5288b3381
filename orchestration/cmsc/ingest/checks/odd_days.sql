-- Recorders write all nines, or the largest number of their word, for a value that they lack.
create or replace temp macro is_all_nines_or_ones(kwh) as (
    regexp_full_match(kwh::varchar, '(9{4,}|32767|32768|65535|8388607|16777215|2147483647|4294967295)\.9*0*')
);

-- An hour's reading reaches the checks as twelfths.
create or replace temp macro is_error_code(kwh) as (
    is_all_nines_or_ones(kwh) or is_all_nines_or_ones(round(12 * kwh, 1))
);

-- The meters' days that may hold a spike or a running total. Only these few are read again.
create or replace temp table odd_days as
with recursive profiles as (
    select meter_id, trading_date, first_kwh, last_kwh, peak_kwh, total_kwh from stg_meter_days
    where regular or paired
    union all
    select
        meter_id,
        trading_date,
        arg_min(greatest(injected_kwh, withdrawn_kwh), slot) as first_kwh,
        arg_max(greatest(injected_kwh, withdrawn_kwh), slot) as last_kwh,
        max(greatest(injected_kwh, withdrawn_kwh)) as peak_kwh,
        sum(greatest(injected_kwh, withdrawn_kwh)) as total_kwh
    from stg_irregular_readings
    group by meter_id, trading_date
),

odd as materialized (
    select
        profiles.*,
        profiles.peak_kwh * 0.012 as peak_mw,
        peak_mw > rules.reading_bound_mw as beyond_bound,
        profiles.last_kwh = profiles.peak_kwh and profiles.first_kwh < profiles.last_kwh as may_rise,
        -- An hour at the peak and the rest below a tenth of it add up to less than 80 times it, over both channels.
        beyond_bound or is_error_code(profiles.peak_kwh)
        or (peak_mw > 100 and profiles.total_kwh < 80 * profiles.peak_kwh) as may_spike
    from profiles
    inner join batch.rules as rules using (trading_date)
    semi join batch.days using (trading_date)
    where may_rise or may_spike
),

points_above as (
    select meter_id, trading_date, meter_id as point_id from odd
    union
    select points_above.meter_id, points_above.trading_date, links.point_id
    from points_above
    inner join stg_totalization as links
        on points_above.point_id = links.meter_id and points_above.trading_date = links.trading_date
),

-- A meter that no resource has is left out, as it changes no amount.
scheduled as (
    select
        points_above.meter_id,
        trading_date,
        coalesce(max(greatest(peaks.peak_market_mw, peaks.peak_dispatch_mw)), 0) as scheduled_mw
    from (select *, point_id as resource_id from points_above) as points_above
    inner join stg_resources using (resource_id, trading_date)
    left join schedule_peaks as peaks using (resource_id, trading_date)
    group by points_above.meter_id, trading_date
)

-- A schedule of about that size bears the readings out.
select odd.* from odd
inner join scheduled using (meter_id, trading_date)
where odd.peak_mw > 2 * scheduled.scheduled_mw;
