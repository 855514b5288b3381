-- How many lines two sheets both give for a day.
select count(*) from (
    select 1 from sheet_lines
    where list_contains(getvariable('sheets'), sheet) and trading_date = getvariable('day')
    group by record_type, charge_type, line_date, resource_id, hour, given_interval, settlement_type, comment
    having count(distinct sheet) = 2
) as shared
