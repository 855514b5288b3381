with links as (
    select
        meter_id,
        trading_date,
        min(places[-1]) as file_line
    from meter_paths
    semi join (
        select * from meter_gaps
        where not estimated
    ) using (meter_id, trading_date)
    group by meter_id, trading_date
),

unlinked as (
    select coalesce(list(distinct meter_id order by meter_id)[:1000], []) as ids
    from stg_meter_days
    where meter_id not in (select given.meter_id from inputs.totalization as given)
),

-- A file that is missing leaves many meters with the same gap, which is told once, with a count.
gaps as (
    select
        trading_date,
        gaps.from_slot,
        gaps.to_slot,
        arg_min(meter_id, (links.file_line, meter_id)) as meter_id,
        min(links.file_line) as file_line,
        count(*) - 1 as other_meters
    from meter_gaps as gaps
    inner join links using (meter_id, trading_date)
    where not gaps.estimated
    group by trading_date, gaps.from_slot, gaps.to_slot
)

select
    gaps.trading_date,
    gaps.file_line,
    'meter_id' as column_name,
    format('meter {} has no reading on {}', gaps.meter_id, gaps.trading_date) || case
        when gaps.to_slot - gaps.from_slot = 287 then ''
        else format(' from {} to {}', time_of(gaps.from_slot), time_of(gaps.to_slot))
    end || case
        when gaps.other_meters = 0 then ''
        when gaps.other_meters = 1 then ', nor has one more meter'
        else format(', nor have {:,} more meters', gaps.other_meters)
    end as cause,
    coalesce(
        'The readings name ' || meant_id(gaps.meter_id, unlinked.ids) || format(': did you mean {}? ', gaps.meter_id),
        ''
    ) || case
        -- Another clock takes a few readings from one end of a day, and gives them to the day beside it.
        -- With --allow-gaps, the rest would settle in the wrong intervals.
        when
            (gaps.from_slot = 0 or gaps.to_slot = 287)
            and least(gaps.to_slot - gaps.from_slot + 1, 287 - gaps.to_slot + gaps.from_slot)
            in (1, 2, 3, 5, 11, 12, 48, 60)
            then
                'Unless each reading is of five minutes and timed at its end, in EST, describe the file in '
                || 'sources.toml. Otherwise add the readings, or use --as-of if they came late'
        else 'Add the readings; use --as-of if they came late, or --allow-gaps to settle without them'
    end as remedy
from gaps
cross join unlinked
