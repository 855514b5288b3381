-- 3.5.4, 3.5.5: another operator had an intertie transaction cut. No product earns in that
-- interval, and the statement shows the reason code.
with cuts as (
    select
        lines.resource_id,
        lines.trading_date,
        lines.slot,
        min(lines.reason_code) as reason_code
    from lines
    inner join batch.rules as rules using (trading_date)
    where
        lines.kind in ('import', 'export')
        and (lines.dispatch_mw < lines.market_mw or rules.outside_request_either_way)
        and list_contains(
            list_transform(rules.outside_reason_codes, lambda code: lower(code)), lower(lines.reason_code)
        )
    group by lines.resource_id, lines.trading_date, lines.slot
)

select
    lines.line_id,
    0 as amount,
    cuts.reason_code
from lines
inner join cuts using (resource_id, trading_date, slot)
