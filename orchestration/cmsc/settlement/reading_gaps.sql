with links as (
    select
        meter_id,
        trading_date,
        min(places[-1]) as place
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
)

select
    gaps.trading_date,
    links.place,
    'meter_id' as column_name,
    format('meter {} has no reading on {}', gaps.meter_id, gaps.trading_date) || case
        when gaps.to_slot - gaps.from_slot = 287 then ''
        else format(' from {} to {}', time_of(gaps.from_slot), time_of(gaps.to_slot))
    end as cause,
    coalesce(
        'The readings name ' || meant_id(gaps.meter_id, unlinked.ids) || format(': did you mean {}? ', gaps.meter_id),
        ''
    ) || 'Add the readings; use --as-of if they came late, or --allow-gaps to settle without them' as remedy
from meter_gaps as gaps
inner join links using (meter_id, trading_date)
cross join unlinked
where not gaps.estimated
