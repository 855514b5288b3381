-- The schedules that have only one of their halves. The other half counts as zero.
create or replace temp view lone_halves as
select
    resource_id,
    trading_date,
    product,
    slot,
    hour_of(slot) as "hour",
    greatest(market_mw, dispatch_mw) as mw,
    coalesce(market_file_line, dispatch_file_line) as file_line,
    if(market_file_line is null, 'dispatch', 'market') as given,
    if(market_file_line is null, 'market', 'dispatch') as lacking,
    list_contains(getvariable('data_files'), file_name(file_line)) as from_operator
from stg_irregular_schedules
where (market_file_line is null) != (dispatch_file_line is null)
