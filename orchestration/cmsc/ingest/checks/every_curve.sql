create or replace temp view checked_curves as
select
    resource_id,
    trading_date,
    hour,
    product,
    received,
    curve_of(list_sort(list(struct_pack(mw := quantity_mw, price := price)))) as curve,
    min(file_line) as file_line
from inputs.offers
where not void
group by resource_id, trading_date, hour, product, received
