with unmatched as (
    select
        trading_date,
        min(market_file_line) filter (where dispatch_file_line is null) as lone_market,
        min(dispatch_file_line) filter (where market_file_line is null) as lone_dispatch,
        bool_or(market_file_line != dispatch_file_line) as any_joined
    from stg_irregular_schedules
    group by trading_date
)

select
    trading_date,
    min(stg_offers.file_line) as file_line,
    '' as column_name,
    format('{} has offers, but no schedules at all, so it has no CMSC', trading_date) as cause,
    'Check that no schedules file is missing' as remedy
from schedules_given
inner join stg_offers using (trading_date)
anti join run_on_empty_days using (trading_date)
where not schedules_given.has_schedules
group by trading_date
union all
-- Other resources' whole rows can hide that a file of halves is missing.
select
    trading_date,
    coalesce(unmatched.lone_market, unmatched.lone_dispatch) as file_line,
    '' as column_name,
    format(
        'this {} schedule has no other half, which is taken as zero, and no row of {} joins one',
        if(unmatched.lone_market is null, 'dispatch', 'market'), trading_date
    ) as cause,
    'Check that the file of the other half is not missing' as remedy
from unmatched
inner join schedules_given using (trading_date)
where
    (unmatched.lone_market is null) != (unmatched.lone_dispatch is null)
    and unmatched.any_joined is not true
    and schedules_given.market_file_line is not null
    and schedules_given.dispatch_file_line is not null
