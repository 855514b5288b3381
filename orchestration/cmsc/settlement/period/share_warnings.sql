select
    null::date as trading_date,
    null::bigint as file_line,
    '' as column_name,
    'nobody withdrew energy in the period, so its pools go to UNALLOCATED' as cause,
    'Add the loads'' meters, or use --own-data for a part of the market' as remedy
where exists (select 1 from shares) and not exists (select 1 from period_weights)
