-- A curve's quantity is the sum of its blocks so far. A block of no size adds no step, unless it starts the curve.
with summed as (
    select
        *,
        sum(quantity_mw) over (partition by curve order by place) as so_far
    from blocks
)

-- No schedule comes near the most that the column holds, so a curve that is cut there settles the same.
select
    * exclude (curve, place, so_far) replace (
        if(so_far > 999999999, 999999999, so_far)::decimal(12, 3) as quantity_mw
    )
from summed
where quantity_mw is distinct from 0 or so_far = 0
order by line, place
