select distinct
    trading_date,
    null::bigint as file_line,
    '' as column_name,
    'nobody withdrew energy in an hour that has CMSC, so its uplift goes to UNALLOCATED' as cause,
    'Add the loads'' meters, or use --own-data for a part of the market' as remedy
from uplift_lines
anti join withdrawals using (trading_date, hour)
union all
select
    trading_date,
    null as file_line,
    '' as column_name,
    'the input has a single participant, who is given every pool whole' as cause,
    'Use --own-data, with market_totals, if this is only a part of the market' as remedy
from stg_resources
group by trading_date
having count(distinct participant_id) = 1
