-- How many of a file's numbers can be read with only one decimal mark, and how many with either.
select
    -- A number that the format held as a number says nothing about how its text is written.
    count(*) filter (where with_point and not with_comma and (contains(cell, ',') or not native)) as points,
    count(*) filter (where with_comma and not with_point) as commas,
    count(*) filter (where with_comma and not with_point and contains(cell, '.')) as point_groups,
    count(*) filter (where with_comma and with_point and contains(cell, '.')) as open_points,
    count(*) filter (where with_comma and with_point and contains(cell, ',')) as open_commas
from readings
