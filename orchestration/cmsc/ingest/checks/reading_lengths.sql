-- Readings of 15 minutes, taken for five-minute ones, leave gaps that repeat with the clock.
-- Filled on a straight line, they would count three times.
create or replace temp table long_readings as
with gaps as (
    select
        gaps.meter_id,
        gaps.trading_date,
        gaps.from_slot,
        gaps.to_slot - gaps.from_slot + 1 as missing,
        -- Either an hour's readings are numbered from 1, or each stands at the start or end of its span.
        gaps.to_slot % 12 = 11 and missing in (6, 8, 9, 10) as numbered,
        if(numbered, 12, missing + 1) as period
    from meter_gaps as gaps
    inner join batch.rules as rules using (trading_date)
    where rules.long_readings_refuse
),

on_the_clock as (
    select
        *,
        from_slot - period * row_number() over (partition by meter_id, trading_date, missing order by from_slot)
            as stretch
    from gaps
    where numbered or (period in (2, 3, 4, 6, 12, 24, 36, 48, 72) and from_slot % period in (0, 1))
),

stretches as (
    select
        meter_id,
        trading_date,
        if(numbered, 60 // (12 - missing), 5 * period) as minutes,
        -- The first long reading follows its gap if it stands at the end of its span.
        min(if(from_slot % period = 0, from_slot + missing, from_slot - from_slot % period)) as slot,
        -- Chance can leave a few such gaps, but hardly an hour of them.
        count(*) >= 3 and count(*) * period >= 12 as certain
    from on_the_clock
    group by meter_id, trading_date, numbered, missing, period, stretch
    having count(*) >= if(period = 2, 4, 2)
)

select
    trading_date,
    stretches.certain,
    readings.file_line,
    '' as column_name,
    format(
        'the readings of meter {} on {} {} {} minutes apart from {:02d}:{:02d} ({}), not 5',
        meter_id, trading_date, if(stretches.certain, 'are', 'may be'), stretches.minutes,
        (slot + 1) // 12, (slot + 1) % 12 * 5, time_of(slot)
    ) as cause,
    format(
        'If that is their length, say minutes = {} in sources.toml, and split a file where its length changes. '
        || 'If not, add the readings between them', stretches.minutes
    ) as remedy
from stretches
left join stg_irregular_readings as readings using (meter_id, trading_date, slot)
