-- A share is pool x weight / (12 x withdrawn_mwh). No amount may pass 10 trillion dollars, which is 10^15 cents.
select distinct
    totals.trading_date,
    totals.file_line,
    'withdrawn_mwh' as column_name,
    format(
        'with {} MWh withdrawn by the whole market in hour {}, a share of its CMSC of {} is too large to hold',
        totals.withdrawn_mwh::varchar, totals.hour, totals.cmsc_amount::varchar
    ) as cause,
    'Check that withdrawn_mwh is the whole market''s, in MWh, and that cmsc_amount is in dollars' as remedy
from withdrawals
inner join stg_market_totals as totals using (trading_date, hour)
where
    totals.withdrawn_mwh > 0
    and abs(to_cents(totals.cmsc_amount)) * to_billionths(withdrawals.weight)
    > 1000000000000000 * 12 * to_billionths(totals.withdrawn_mwh)
