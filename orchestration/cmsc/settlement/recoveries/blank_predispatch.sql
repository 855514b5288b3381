select
    lines.trading_date,
    min(lines.place) as place,
    'predispatch_mw' as column_name,
    format('{} is constrained off with predispatch_mw blank, so 3.5.10 takes nothing', lines.resource_id) as cause,
    'Give its pre-dispatch schedule' as remedy
from constrained_off_interties as lines
semi join recoverable using (line_id)
inner join batch.rules as rules using (trading_date)
where lines.predispatch_mw is null and rules.predispatch_cut != 'off'
group by lines.trading_date, lines.resource_id
