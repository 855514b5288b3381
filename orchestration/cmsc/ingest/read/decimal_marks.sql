-- How many of a file's numbers can be read with only one decimal mark, and how many with either.
with cells as (
    select unnest([{cells}]) as cell from {rows} as grid
),

readings as (
    select
        {with_point} as with_point,
        {with_comma} as with_comma,
        contains(cell, '.') as has_point,
        contains(cell, ',') as has_comma
    from cells
)

select
    -- A number that the format held as a number says nothing about how its text is written.
    count(*) filter (where with_point and not with_comma and (has_comma or not {native})) as points,
    count(*) filter (where with_comma and not with_point) as commas,
    count(*) filter (where with_comma and not with_point and has_point) as point_groups,
    count(*) filter (where with_comma and with_point and has_point) as open_points,
    count(*) filter (where with_comma and with_point and has_comma) as open_commas
from readings
