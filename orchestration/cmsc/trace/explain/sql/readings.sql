-- Each meter's readings, summed over the intervals asked for.
with readings as (
    select meter_id, slot, injected_kwh, withdrawn_kwh, false as estimated from stg_meters
    union all
    select meter_id, slot, injected_kwh, withdrawn_kwh, true as estimated from estimated_readings
),

coefficients as (
    select
        meter_id,
        sum(injection) as injection,
        sum(withdrawal) as withdrawal
    from meter_paths
    group by meter_id
),

-- The cells behind the readings. One that is longer than five minutes stands behind several.
cells as (
    select
        given.meter_id,
        given.slot,
        given.file_line,
        given.heading,
        count(distinct given.slot) over (partition by given.meter_id, given.file_line, given.heading) as intervals,
        coalesce(given.file_line in (used.file_line, used.other_file_line), false) as in_use
    from inputs.meters as given
    left join stg_meters as used using (meter_id, slot)
),

files as (
    select
        meter_id,
        cite_span(file_line, heading, slot) || case max(intervals)
            when 1 then ''
            when 12 then '; an hourly reading, in twelfths'
            else format('; a reading of {} minutes, in equal parts', 5 * max(intervals))
        end as source
    from cells
    semi join asked on cells.slot between asked.first_slot and asked.last_slot
    where in_use
    group by meter_id, file_name(file_line)
),

sources as (
    select
        meter_id,
        string_agg(source, '; ' order by source) as source
    from files
    group by meter_id
)

select
    readings.meter_id,
    sum(readings.injected_kwh) as injected_kwh,
    sum(readings.withdrawn_kwh) as withdrawn_kwh,
    sum(readings.injected_kwh * coefficients.injection - readings.withdrawn_kwh * coefficients.withdrawal)
        as exact_net_kwh,
    round(exact_net_kwh, 3) as net_kwh,
    concat_ws('; ', any_value(sources.source), if(bool_or(readings.estimated), 'estimated', null)) as source
from readings
inner join coefficients using (meter_id)
left join sources using (meter_id)
semi join asked on readings.slot between asked.first_slot and asked.last_slot
group by readings.meter_id
order by readings.meter_id
