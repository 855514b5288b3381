-- Each meter's readings, summed over the intervals asked for.
with readings as (
    select meter_id, slot, injected_kwh, withdrawn_kwh, place from stg_meters
    union all
    select meter_id, slot, injected_kwh, withdrawn_kwh, null as place from estimated_readings
),

coefficients as (
    select
        meter_id,
        sum(injection) as injection,
        sum(withdrawal) as withdrawal
    from meter_paths
    group by meter_id
),

hourly_rows as (
    select place from inputs.meters
    group by place
    having count(*) > 1
)

select
    readings.meter_id,
    sum(readings.injected_kwh) as injected_kwh,
    sum(readings.withdrawn_kwh) as withdrawn_kwh,
    sum(readings.injected_kwh * coefficients.injection - readings.withdrawn_kwh * coefficients.withdrawal)
        as exact_net_kwh,
    round(exact_net_kwh, 3) as net_kwh,
    concat_ws(
        '; ',
        cite_all(list(readings.place)),
        if(count(hourly_rows.place) > 0, 'an hourly reading, in twelfths', null),
        if(count(*) > count(readings.place), 'estimated', null)
    ) as source
from readings
inner join coefficients using (meter_id)
left join hourly_rows using (place)
where asked(readings.slot)
group by readings.meter_id
order by readings.meter_id
