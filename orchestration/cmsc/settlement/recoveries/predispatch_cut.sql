-- 3.5.10: the credit for the MW that pre-dispatch had already cut. A blank pre-dispatch schedule claims 0.00.
with reached as (
    select
        lines.*,
        rules.predispatch_cut_whole,
        greatest(lines.dispatch_mw, lines.predispatch_mw) as foreseen_mw
    from lines_with_curves as lines
    inner join batch.rules as rules using (trading_date)
    where
        lines.kind in ('import', 'export')
        and lines.dispatch_mw < lines.market_mw
        and case rules.predispatch_cut_scope
            when 'all' then true
            when 'designated' then lines.kind = 'import' and list_contains(rules.designated_zones, lines.zone)
        end
)

select
    line_id,
    case
        when predispatch_mw is not null and not predispatch_cut_whole
            then changed_terms(market_mw, foreseen_mw, foreseen_mw, curve_limited(curve, price_floor))
    end as changed,
    case
        when predispatch_mw is null then 0
        when predispatch_cut_whole then credit
        else credit_on(side, price, changed)
    end as claim
from reached
where predispatch_mw is null or predispatch_mw < market_mw
