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
