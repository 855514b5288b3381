-- M and D records are the two halves of a schedule. Each takes its hour's pre-dispatch.
with predispatch as (
    select resource_id, hour, "interval", product, max(mw) as mw from typed
    where kind = 'P'
    group by resource_id, hour, "interval", product
)

select
    typed.resource_id,
    typed.trading_date,
    typed.hour,
    typed."interval",
    typed.product,
    if(typed.kind = 'M', typed.mw, null) as market_mw,
    if(typed.kind = 'D', typed.mw, null) as dispatch_mw,
    predispatch.mw as predispatch_mw,
    if(typed.kind = 'D', typed.reason_code, null) as reason_code,
    typed.received,
    typed.void,
    if(typed.kind = 'M', 'market', 'dispatch') as half,
    typed.line
from typed
left join predispatch
    on
        typed.resource_id = predispatch.resource_id
        and typed.hour = predispatch.hour
        and typed.product = predispatch.product
        and (predispatch."interval" is null or typed."interval" = predispatch."interval")
where typed.kind != 'P'
