with peaks as (
    select
        resource_id,
        trading_date,
        12 * max(injected_mwh + withdrawn_mwh) as metered_mw
    from delivered_energy
    group by resource_id, trading_date
)

select
    scheduled.trading_date,
    scheduled.file_line,
    'dispatch_mw' as column_name,
    format(
        'the readings of {} are far from its dispatch on {}: at most {} MW against {} MW',
        scheduled.resource_id, scheduled.trading_date, peaks.metered_mw::varchar, scheduled.peak_dispatch_mw::varchar
    ) as cause,
    'Check that they are in kWh, not MWh or Wh' as remedy
from stg_schedule_days as scheduled
inner join peaks using (resource_id, trading_date)
inner join batch.rules as rules using (trading_date)
where
    scheduled.product = 'energy'
    and scheduled.peak_dispatch_mw >= 1
    and greatest(peaks.metered_mw, scheduled.peak_dispatch_mw)
    > least(peaks.metered_mw, scheduled.peak_dispatch_mw)::decimal(24, 3) * rules.reading_warning_ratio
