-- Each line's curve as offered, as converted and as limited, and what each step adds to each operating profit.
with steps as (
    select
        lines.*,
        offers.received,
        generate_subscripts(offers.curve, 1) as step,
        unnest(offers.curve) as offered,
        unnest(curve_limited(curves.curve, lines.price_floor)) as used
    from lines
    inner join curves using (resource_id, hour, product)
    inner join stg_offers as offers using (resource_id, hour, product)
    semi join asked on lines.slot between asked.first_slot and asked.last_slot
)

select
    steps.product,
    steps."interval",
    steps.step,
    steps.offered.price as offered_price,
    steps.offered.to_mw as offered_mw,
    steps.used.price as step_price,
    steps.used.from_mw,
    steps.used.to_mw,
    step_mw(steps.used, steps.market_mw) as market_mw,
    step_mw(steps.used, steps.dispatch_mw) as dispatch_mw,
    step_mw(steps.used, steps.actual_mw) as actual_mw,
    step_profit(steps.used, steps.price, steps.market_mw) as market_profit,
    step_profit(steps.used, steps.price, steps.dispatch_mw) as dispatch_profit,
    step_profit(steps.used, steps.price, steps.actual_mw) as actual_profit,
    cite_cell(pairs.file_line, pairs.heading) as source
from steps
inner join inputs.offers as pairs using (resource_id, trading_date, hour, product)
where
    pairs.received is not distinct from steps.received
    and pairs.price = steps.offered.price
    and pairs.quantity_mw = steps.offered.to_mw
qualify row_number() over (partition by steps.line_id, steps.step order by pairs.file_line, pairs.heading) = 1
order by steps.slot, steps.step
