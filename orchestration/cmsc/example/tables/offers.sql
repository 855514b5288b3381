select
    resource_id,
    trading_date,
    hour,
    'energy' as product,
    (coalesce(leads.offer_cents, first_cents) + side * (pair_no - 1) * step_cents) * 0.01 as price,
    (capacity_mw * 10 * pair_no // pairs) * 0.1 as quantity_mw
from trader_hours
left join leads using (resource_id, trading_date, hour)
inner join generate_series(1, 20) as series (pair_no) on pairs >= pair_no
union all
select
    resource_id,
    trading_date,
    hour,
    reserve as product,
    pair_no * draw('reserve offer', resource_no, day_no, 20, 140) * 0.01 as price,
    capacity_mw * pair_no * 0.1 as quantity_mw
from trader_hours
cross join generate_series(1, 2) as series (pair_no)
where reserve is not null
order by trading_date, resource_id, hour, product, quantity_mw
