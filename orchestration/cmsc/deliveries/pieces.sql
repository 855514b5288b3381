-- The days on which every row of a new delivery is a row of a leaving one, and the leaving ones that they come from.
with whole_days as (
    select new_rows.rank, new_rows.day, list_sort(list(distinct old_rows.rank)) as origins
    from new_rows
    left join old_rows using (digest)
    group by all
    having count(old_rows.rank) = count(*)
)

select rank, origins, list(day) as days
from whole_days
group by all
