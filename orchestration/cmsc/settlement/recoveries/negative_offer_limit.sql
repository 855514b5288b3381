-- 3.5.7: before the price limit was automated, it was applied a billing period later, and only
-- to lines constrained off by at least 1 MW.
select
    lines.line_id,
    changed_terms(
        lines.market_mw, lines.dispatch_mw, lines.actual_mw,
        curve_limited(lines.curve, greatest(lines.price_floor, lower_limit(rules.negative_offer_limit, lines.price)))
    ) as changed,
    lines.credit - credit_on(lines.side, lines.price, changed) as claim
from lines_with_curves as lines
inner join batch.rules as rules using (trading_date)
anti join exclusions using (line_id)
where
    rules.negative_offer_limit is not null
    and lines.kind in ('generator', 'import')
    and lines.product = 'energy'
    and lines.issued_market_mw - lines.issued_dispatch_mw >= rules.negative_offer_least_mw
