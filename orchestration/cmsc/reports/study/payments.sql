with classed as (
    select
        kind,
        coalesce(lower(fuel), '') as fuel,
        amount,
        product = 'energy' and issued_dispatch_mw > issued_market_mw as is_on,
        product = 'energy' and issued_dispatch_mw < issued_market_mw as is_off
    from cmsc_lines
)

select
    coalesce(classed.kind, 'total') as kind,
    coalesce(classed.fuel, '') as fuel,
    coalesce(sum(amount) filter (where is_on and amount > 0), 0) as positive_on,
    coalesce(sum(amount) filter (where is_off and amount > 0), 0) as positive_off,
    coalesce(sum(amount) filter (where is_on and amount < 0), 0) as negative_on,
    coalesce(sum(amount) filter (where is_off and amount < 0), 0) as negative_off,
    coalesce(sum(amount) filter (where not is_on and not is_off), 0) as reserve,
    coalesce(sum(amount), 0) as net
from classed
group by grouping sets ((classed.kind, classed.fuel), ())
order by list_position(['generator', 'import', 'load', 'export'], classed.kind), classed.fuel
