select
    lines.* exclude (amount),
    lines.amount as paid,
    recoveries.amount as taken
from recoveries
inner join cmsc_lines as lines using (resource_id, trading_date, hour, "interval", product)
where recoveries.case_id = getvariable('case_id') and recoveries.amount != 0
order by lines.trading_date, lines.hour, lines."interval"
