select
    lines.trading_date,
    min(lines.file_line) as file_line,
    'predispatch_mw' as column_name,
    format('{} is constrained off with predispatch_mw blank, so 3.5.10 takes nothing', lines.resource_id) as cause,
    'Give its pre-dispatch schedule' as remedy
from lines
inner join claims using (line_id)
where claims.section = '3.5.10' and lines.predispatch_mw is null
group by lines.trading_date, lines.resource_id
