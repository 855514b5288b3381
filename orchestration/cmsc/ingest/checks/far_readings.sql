with metered as (
    select
        resource_id,
        trading_date,
        hour,
        12 * max(injected_mwh) as injected_mw,
        12 * max(withdrawn_mwh) as withdrawn_mw
    from delivered_energy
    semi join schedule_peaks using (resource_id, trading_date)
    group by resource_id, trading_date, hour
),

compared as (
    select
        resource_id,
        trading_date,
        peaks.peak_dispatch_mw,
        greatest(peaks.peak_market_mw, peaks.peak_dispatch_mw)::decimal(24, 3) as peak_scheduled_mw,
        peaks.file_line as schedule_file_line,
        if(resources.kind = 'generator', metered.injected_mw, metered.withdrawn_mw) as mw,
        get_bit(peaks.hours, metered.hour - 1) = 1 as scheduled
    from metered
    inner join schedule_peaks as peaks using (resource_id, trading_date)
    inner join stg_resources as resources using (resource_id, trading_date)
    where peaks.peak_dispatch_mw >= 1 and resources.kind in ('generator', 'load')
),

-- A resource may ignore its dispatch and keep to its market schedule, and may run in hours that have no schedule.
far as materialized (
    select
        resource_id,
        trading_date,
        compared.peak_dispatch_mw,
        compared.schedule_file_line,
        max(compared.mw) as metered_mw
    from compared
    inner join batch.rules as rules using (trading_date)
    group by all
    having
        metered_mw::decimal(24, 3) * any_value(rules.reading_warning_ratio) < compared.peak_dispatch_mw
        or max(compared.mw) filter (where compared.scheduled)
        > max(compared.peak_scheduled_mw * rules.reading_warning_ratio)
)

select
    trading_date,
    arg_max(meters.file_line, (meters.peak_kwh, -meters.file_line)) as file_line,
    '' as column_name,
    format(
        'the readings of {} are far from its dispatch on {}: at most {} MW, against {} MW in {}, line {}',
        resource_id, trading_date, far.metered_mw::varchar, far.peak_dispatch_mw::varchar,
        file_name(far.schedule_file_line), line_of(far.schedule_file_line)
    ) as cause,
    'Check that they are in kWh, not MWh or Wh, and in the right channel' as remedy
from far
inner join meter_paths using (resource_id, trading_date)
inner join stg_meter_days as meters using (meter_id, trading_date)
group by trading_date, resource_id, far.metered_mw, far.peak_dispatch_mw, far.schedule_file_line
