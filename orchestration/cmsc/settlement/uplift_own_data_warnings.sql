select
    withdrawals.trading_date,
    null::bigint as file_line,
    '' as column_name,
    format(
        'market_totals has no withdrawals for {} hours of {}, so their uplift is left out',
        count(distinct withdrawals.hour), withdrawals.trading_date
    ) as cause,
    'Add the market''s totals for every hour' as remedy
from withdrawals
anti join (
    select * from stg_market_totals
    where withdrawn_mwh > 0
) using (trading_date, hour)
group by withdrawals.trading_date
union all
select
    totals.trading_date,
    totals.file_line,
    'withdrawn_mwh' as column_name,
    'the whole market withdrew less than this input did' as cause,
    'Check that it is in MWh' as remedy
from withdrawals
inner join stg_market_totals as totals using (trading_date, hour)
group by totals.trading_date, totals.file_line, totals.withdrawn_mwh
having sum(withdrawals.weight) > 12 * (totals.withdrawn_mwh::decimal(27, 9) + 0.001)
