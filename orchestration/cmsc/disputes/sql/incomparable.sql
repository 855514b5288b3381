-- Files, and statements within a file, that would pass only because nothing in them is compared.
with of_other_types as (
    select
        file,
        min(line) as line,
        string_agg(distinct charge_type, ', ' order by charge_type) as types
    from records
    anti join sheet_days using (sheet)
    group by file, sheet
    having types is not null
)

select file, line, types from of_other_types
union all
select file, null as line, null as types
from unnest(getvariable('files')) as given (file)
anti join sheet_days using (file)
anti join of_other_types using (file)
