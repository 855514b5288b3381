-- 3.5.8: neither leg of a linked wheel earns or pays, for any product.
select
    line_id,
    0 as amount
from event_lines
where event_kind = 'linked_wheel'
