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
