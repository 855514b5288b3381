-- Field 10 counts the pairs, each a quantity and a price. The rest is padding.
with pairs as (
    select
        *,
        unnest(generate_series(1, least(try_cast(fields[10] as integer), 20))) as pair
    from records
    where role = 'curve' and try_cast(fields[10] as integer) is not null
)

select
    line,
    location as resource_id,
    hour,
    product,
    fields[9 + 2 * pair] as quantity_mw,
    fields[10 + 2 * pair] as price
from pairs
