with seen as ({{ seen('offers') }}),

revisions as (
    select
        resource_id,
        trading_date,
        hour,
        product,
        received,
        bool_or(void) as void,
        list(struct_pack(mw := quantity_mw, price := price)) as given_pairs,
        list_sort(given_pairs) as pairs,
        min(seen.file_line) as file_line,
        max(seen.file_line) - min(seen.file_line) + 1 as lines
    from seen
    group by resource_id, trading_date, hour, product, received
),

-- A revised curve replaces the whole curve.
superseded as (
    select earlier.file_line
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
    file_line,
    lines not in (1, len(pairs)) or given_pairs != pairs as scattered
from revisions
anti join superseded using (file_line)
where not void
