select
    null::date as trading_date,
    null::bigint as file_line,
    '' as column_name,
    'market_totals lacks hours of the period, so its 4.8 shares are left out' as cause,
    'Add the market''s totals for every hour of every settled day' as remedy
where exists (select 1 from item_amounts) and not exists (select 1 from market_weight)
union all
select distinct
    null::date as trading_date,
    null::bigint as file_line,
    '' as column_name,
    format('period_amounts has no pool for item {}, so that share is left out', item) as cause,
    'Add the whole market''s amount' as remedy
from postings
where amount != 0 and item not in (select given.section from item_amounts as given)
