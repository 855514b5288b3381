with seen as ({{ seen('meters') }}),

irregular as (
    select * from {{ ref('stg_meter_days') }}
    where not regular and not paired
),

irregular_rows as (
    select
        seen.*,
        case
            when seen.half is not null or seen.void then null
            when seen.injected_kwh is not null and seen.withdrawn_kwh is null then 'injected'
            when seen.injected_kwh is null and seen.withdrawn_kwh is not null then 'withdrawn'
        end as only_channel
    from seen
    semi join irregular using (meter_id, trading_date)
    -- The join implies this, but only this lets the scan skip other meters.
    where seen.meter_id in (select meters.meter_id from irregular as meters)
),

-- A blank channel is 0, unless the reading's channels were once delivered together on separate rows.
delivered_apart as (
    select meter_id, trading_date, slot from irregular_rows
    where only_channel is not null
    group by meter_id, trading_date, slot, received
    having min(only_channel) != max(only_channel)
),

separate_channels as (select distinct * from delivered_apart),

marked as not materialized (
    select
        irregular_rows.* replace (
            if(separate_channels.slot is null, irregular_rows.half, coalesce(half, only_channel)) as half
        )
    from irregular_rows
    left join separate_channels using (meter_id, trading_date, slot)
),

channels as ({{ latest_halves('marked', ['meter_id'], ['injected', 'withdrawn']) }}),

readings as (
    select
        meter_id,
        trading_date,
        slot,
        max(injected_kwh) filter (where side = 'injected') as injected_kwh,
        max(withdrawn_kwh) filter (where side = 'withdrawn') as withdrawn_kwh,
        min(file_line) filter (where side = 'injected') as injected_file_line,
        min(file_line) filter (where side = 'withdrawn') as withdrawn_file_line
    from channels
    group by meter_id, trading_date, slot
    -- The reader marks a channel's own row so where its flag says that it is missing. The reading then is too.
    having not bool_or(coalesce(prefix(quality, 'missing ('), false))
)

select
    meter_id,
    trading_date,
    slot,
    coalesce(readings.injected_kwh, 0) as injected_kwh,
    coalesce(readings.withdrawn_kwh, 0) as withdrawn_kwh,
    coalesce(injected_file_line, withdrawn_file_line) as file_line,
    nullif(withdrawn_file_line, file_line) as other_file_line
from readings
where coalesce(readings.injected_kwh, readings.withdrawn_kwh) is not null
