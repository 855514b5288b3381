select distinct
    lines.trading_date,
    lines.event_file_line as file_line,
    'original_resource_id' as column_name,
    format(
        '3.5.9 needs the energy offer of {} for {} hour {}, and there is none',
        lines.original_resource_id, lines.trading_date, lines.hour
    ) as cause,
    'Add the original resource''s curve to offers' as remedy
from event_lines as lines
semi join recoverable using (line_id)
anti join (
    select * from claims
    where section = '3.5.9'
) using (line_id)
inner join batch.rules as rules using (trading_date)
where lines.event_kind = 'replacement_energy' and rules.replacement_energy != 'off'
