-- Every DP and MP record. Uplift is compared by the hour and a manual line by the day, however finely a statement
-- gives them. A record of a charge type that is not settled here has no `grain`, and is read as far as it can be.
create temp table given as
with parsed as (
    select
        *,
        unescaped(coalesce(fields[8], '')) as location,
        whole_field(fields[4]) as given_hour,
        if(fields[5] = '', 0, whole_field(fields[5])) as given_interval
    from records
    where charge_type is not null
)

select
    parsed.file,
    parsed.sheet,
    parsed.line,
    parsed.record,
    parsed.fields,
    record_type,
    charge_type,
    parsed.trading_date,
    charge_types.grain,
    parsed.location,
    if(parsed.given_hour <= 24, parsed.given_hour, 0) as given_hour,
    if(parsed.given_interval <= 12, parsed.given_interval, 0) as given_interval,
    if(record_type = 'DP' and parsed.given_hour <= 24, parsed.given_hour, 0) as hour,
    if(
        record_type = 'DP' and charge_types.grain is distinct from 'hour' and parsed.given_interval <= 12,
        parsed.given_interval, 0
    ) as "interval",
    if(charge_types.grain is null, number_field(parsed.fields[6])::decimal(18, 2), cents_field(parsed.fields[6]))
        as amount,
    if(record_type = 'DP' and charge_types.is_share, '', coalesce(locations.resource_id, parsed.location))
        as resource_id,
    upper(parsed.fields[9]) as settlement_type,
    number_field(parsed.fields[10]) as quantity,
    if(number_field(parsed.fields[11]) is null, null, try_cast(parsed.fields[11] as decimal(18, 9))) as price,
    number_field(parsed.fields[13]) as price_limit,
    number_field(parsed.fields[14]) as market_withdrawn_mwh,
    number_field(parsed.fields[19]) as pool,
    number_field(parsed.fields[28]) as op_market,
    number_field(parsed.fields[29]) as op_dispatch,
    number_field(parsed.fields[30]) as op_actual,
    nullif(unescaped(parsed.fields[32]), '') as reason_code,
    if(record_type = 'MP', unescaped(coalesce(parsed.fields[33], '')), '') as comment,
    number_field(parsed.fields[34]) as tax_rate,
    round(number_field(parsed.fields[35]), 2) as tax
from parsed
left join charge_types using (record_type, charge_type)
left join locations on parsed.trading_date = locations.trading_date and parsed.location = locations.location_id;

create temp view stated as
select * from given
where grain is not null;

create temp view record_faults as
with widths as (
    select
        *,
        len(fields) < 35 or array_to_string(fields[36:], '') != '' as misshapen
    from stated
),

cells as (
    select
        file,
        line,
        fields,
        unnest([
            { 'field': 3, 'fault': 'date', 'good': trading_date is not null },
            { 'field': 4, 'fault': 'hour', 'good': grain = 'day' or hour between 1 and 24 },
            { 'field': 5, 'fault': 'interval', 'good': grain != 'interval' or "interval" between 1 and 12 },
            {
                'field': 5, 'fault': 'interval',
                'good': grain != 'either' or fields[5] = '' or whole_field(fields[5]) <= 12
            },
            { 'field': 6, 'fault': 'cents', 'good': amount is not null },
            { 'field': 8, 'fault': 'location', 'good': grain != 'interval' or resource_id != '' },
            { 'field': 9, 'fault': 'type', 'good': settlement_type in ('P', 'C', 'F', 'R') },
            { 'field': 13, 'fault': 'number', 'good': fields[13] = '' or price_limit is not null },
            { 'field': 28, 'fault': 'number', 'good': fields[28] = '' or op_market is not null },
            { 'field': 29, 'fault': 'number', 'good': fields[29] = '' or op_dispatch is not null },
            { 'field': 30, 'fault': 'number', 'good': fields[30] = '' or op_actual is not null },
            { 'field': 35, 'fault': 'number', 'good': fields[35] = '' or tax is not null }
        ], recursive := true) as tested
    from widths
    where not misshapen
)

select file, line, field, fault, fields[field] as cell from cells
where good is not true
union all
select file, line, 0 as field, 'width' as fault, len(fields)::varchar as cell from widths
where misshapen
union all
select file, line, 2 as field, 'whole' as fault, fields[2] as cell from records
where record_type in ('DP', 'MP') and charge_type is null and len(fields) > 1
union all
select file, line, 0 as field, 'separator' as fault, record as cell from records
where
    (regexp_matches(record_type, '^"?[DM]P\W') and len(fields) < 35)
    or (record_type in ('DP', 'MP') and len(fields) = 1)
union all
select file, line, 1 as field, 'record' as fault, fields[1] as cell from records
where len(fields) >= 35 and whole_field(fields[2]) is not null and not regexp_full_match(record_type, '\w+')
union all
select file, line, 3 as field, 'date' as fault, fields[3] as cell from records
semi join headers using (file, line)
where trading_date is null;
