-- One row for each line, in order. Its width is null if a quote on it does not close.
with lines as (
    select coalesce(text, '') as text from {lines}
),

split as (
    select
        case
            when not contains(text, '"') then string_split(text, {separator})
            when regexp_full_match(text || {separator}, {simply_quoted})
                then string_split(replace(text, '"', ''), {separator})
            when regexp_full_match(text || {separator}, {well_quoted})
                then list_transform(
                    regexp_extract_all(text || {separator}, {cell}),
                    lambda cell: case
                        when prefix(ltrim(cell), '"') then replace(trim(cell[:-2])[2:-2], '""', '"')
                        else cell[:-2]
                    end
                )
        end as cells
    from lines
)

select
    cells,
    len(cells)::integer as width,
    case
        when cells[-1] >= '!' then len(cells)
        else len(cells) + 1 - list_position(list_transform(list_reverse(cells), lambda cell: trim(cell, e' \t') != ''), true)
    end::integer as used
from split
