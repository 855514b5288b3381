with seen as ({{ seen('offers') }}),

revisions as (
    select
        resource_id,
        trading_date,
        hour,
        product,
        received,
        bool_or(void) as void,
        list_sort(list(struct_pack(mw := quantity_mw, price := price))) as pairs,
        min(place) as place
    from seen
    group by resource_id, trading_date, hour, product, received
),

-- A revised curve replaces the whole curve.
superseded as (
    select earlier.place
    from revisions as earlier
    inner join revisions as later using (resource_id, trading_date, hour, product)
    where later.received is not null and (earlier.received is null or earlier.received < later.received)
)

select
    resource_id,
    trading_date,
    hour,
    product,
    curve_of(pairs) as curve,
    received,
    place
from revisions
anti join superseded using (place)
where not void
