-- What each 4.8 item holds.
select
    item,
    section || ' postings' as what,
    -sum(amount) as amount,
    null as source
from postings
group by item, section
having sum(amount) != 0
union all
select
    section as item,
    coalesce(comment, 'period amount') as what,
    paid_out as amount,
    cite(file_line) as source
from item_amounts
order by item, what, source
