with curves as (
    select
        offers.*,
        case when offers.product = 'energy' and resources.kind in ('load', 'export') then -1 else 1 end as side
    from checked_curves as offers
    inner join stg_resources as resources using (resource_id, trading_date)
),

-- Equal rows are already one step, so a later step of no width has a rival price.
broken as (
    select
        *,
        unnest(list_filter(
            generate_series(2, len(curve)),
            lambda i: curve[i].from_mw = curve[i].to_mw or side * (curve[i].price - curve[i - 1].price) < 0
        )) as position
    from curves
),

steps as materialized (
    select
        *,
        curve[position - 1] as lower_step,
        curve[position] as upper_step
    from broken
),

-- Broken curves are rare. A list filters the scan, where a join would hash every offer.
offered as materialized (
    select * from inputs.offers
    where list_contains((select list(distinct steps.resource_id) from steps), offers.resource_id)
),

pairs as (
    select
        steps.trading_date,
        steps.side,
        steps.lower_step,
        steps.upper_step,
        min(given.file_line) filter (
            where given.price = steps.lower_step.price and given.quantity_mw = steps.lower_step.to_mw
        ) as lower_file_line,
        min(given.file_line) filter (
            where given.price = steps.upper_step.price and given.quantity_mw = steps.upper_step.to_mw
        ) as upper_file_line
    from steps
    inner join offered as given using (resource_id, trading_date, hour, product)
    where given.received is not distinct from steps.received
    group by steps.trading_date, steps.file_line, steps.side, steps.lower_step, steps.upper_step
)

select
    trading_date,
    upper_file_line as file_line,
    'price' as column_name,
    format(
        '{}: {} at {} MW follows {} at {} MW in {}, line {}',
        case
            when upper_step.to_mw = lower_step.to_mw then 'two rows of one curve conflict'
            when side = 1 then 'the curve is out of order, as an offer''s price never falls'
            else 'the curve is out of order, as a bid''s price never rises'
        end,
        upper_step.price::varchar, upper_step.to_mw::varchar, lower_step.price::varchar, lower_step.to_mw::varchar,
        file_name(lower_file_line), line_of(lower_file_line)
    ) as cause,
    'Correct the price or the cumulative quantity. A revised curve needs a later received date, or a _v2 file' as remedy
from pairs
