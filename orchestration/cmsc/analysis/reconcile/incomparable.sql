-- Files, and statements within a file, that would pass only because nothing in them is compared.
-- Our own header with no lines is not one of them: it says that nothing is due.
with comparable as (
    select file, sheet from stated
    union
    select file, sheet from headers
),

of_other_types as (
    select
        file,
        min(line) as line,
        string_agg(distinct charge_type, ', ' order by charge_type) as types
    from records
    anti join comparable using (sheet)
    group by file, sheet
    having types is not null
)

select file, line, types from of_other_types
union all
select file, null as line, null as types
from unnest(getvariable('files')) as given (file)
anti join comparable using (file)
anti join of_other_types using (file)
