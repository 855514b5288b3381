with days as (
    select
        meter_id,
        trading_date,
        odd_days.peak_kwh,
        odd_days.peak_mw,
        odd_days.beyond_bound,
        -- The readings near the peak are the spike, and the highest of the others is the meter's usual size.
        count(distinct readings.slot) filter (where 2 * readings.kwh > odd_days.peak_kwh) as high_intervals,
        max(readings.kwh) filter (where 2 * readings.kwh <= odd_days.peak_kwh) as usual_kwh,
        min(struct_pack(readings.slot, readings.channel, readings.file_line))
        filter (where readings.kwh = odd_days.peak_kwh) as peak
    from odd_channels as readings
    inner join odd_days using (meter_id, trading_date)
    where odd_days.may_spike
    group by meter_id, trading_date, odd_days.peak_kwh, odd_days.peak_mw, odd_days.beyond_bound
)

select
    trading_date,
    peak['file_line'] as file_line,
    peak['channel'] as column_name,
    format(
        'this reading of meter {} on {} {} is {:,} MW, which is beyond belief', meter_id, trading_date,
        time_of(peak['slot']), round(peak_mw)::bigint
    ) || if(high_intervals > 1, format(' ({} intervals are about as high)', high_intervals), '') as cause,
    'Check its unit. If it is an error code, correct it, or leave both channels blank to have it estimated' as remedy
from days
where
    beyond_bound
    or (is_error_code(peak_kwh) and peak_kwh > 10 * usual_kwh and high_intervals < 288)
    or (high_intervals <= 12 and usual_kwh > 0 and peak_mw > 100 and peak_kwh > if(peak_mw > 1000, 10, 100) * usual_kwh)
