-- Study, 5.4: each meter is compared with the instruction at its own location.
with revenue as (
    select
        *,
        slot_of(hour, "interval") as slot
    from {{ ref('delivered_energy') }}
),

metered as (
    select
        resource_id,
        trading_date,
        slot,
        telemetry.mw as operational_mw,
        revenue.injected_mwh,
        revenue.withdrawn_mwh
    from {{ ref('stg_telemetry') }} as telemetry
    full join revenue using (resource_id, trading_date, slot)
),

instructions as (
    select * from {{ ref('converted_schedules') }}
    where product = 'energy'
),

-- A missing schedule row is an instruction of zero.
compared as (
    select
        resources.participant_id,
        metered.resource_id,
        metered.trading_date,
        metered.slot,
        if(metered.operational_mw is null, 'revenue', 'operational') as meter,
        coalesce(
            if(meter = 'revenue', instructions.dispatch_mw, instructions.issued_dispatch_mw), 0
        )::decimal(12, 3) as instructed_mw,
        coalesce(
            metered.operational_mw, 12 * if(resources.kind = 'generator', metered.injected_mwh, metered.withdrawn_mwh)
        )::decimal(18, 3) as metered_mw,
        -- Cut off, not rounded: a deviation has three decimals, so the comparison stays exact.
        trunc(
            greatest(
                rules.compliance_deadband_mw, instructed_mw::decimal(20, 3) * rules.compliance_deadband_pct * 0.01
            ),
            3
        )::decimal(18, 3) as deadband_mw
    from metered
    inner join {{ ref('stg_resources') }} as resources using (resource_id, trading_date)
    inner join {{ source('batch', 'rules') }} as rules using (trading_date)
    left join instructions using (resource_id, trading_date, slot)
    where resources.kind in ('generator', 'load')
)

select
    participant_id,
    resource_id,
    trading_date,
    hour_of(slot) as "hour",
    interval_of(slot) as "interval",
    meter,
    instructed_mw,
    metered_mw,
    (metered_mw - instructed_mw)::decimal(18, 3) as deviation_mw,
    deadband_mw
from compared
where abs(metered_mw - instructed_mw) > deadband_mw
