-- How many lines two sheets both give for a day. Other charge types count where a sheet has none of ours.
with given as (
    select
        sheet,
        stated.line is not null as is_ours,
        (
            records.record_type, records.charge_type, coalesce(stated.resource_id, records.fields[8]),
            coalesce(stated.hour, whole_field(records.fields[4])), whole_field(records.fields[5]),
            upper(records.fields[9]), stated.comment
        ) as line_key
    from records
    left join stated using (sheet, line)
    where
        list_contains(getvariable('sheets'), sheet)
        and records.trading_date = getvariable('day')
        and records.charge_type is not null
)

select count(*) from (
    select line_key from given
    where is_ours or (select count(distinct every.sheet) filter (every.is_ours) from given as every) < 2
    group by line_key
    having count(distinct sheet) = 2
) as shared
