-- A price that is missing is told once for a day, zone and product, with a count.
with unpriced as (
    select
        trading_date,
        charge,
        zone,
        product,
        count(*) as lines,
        min({ 'hour': hour, 'interval': "interval", 'resource_id': resource_id }) as earliest
    from charge_lines
    semi join batch.days using (trading_date)
    where price is null
    group by trading_date, charge, zone, product
)

select
    trading_date,
    null::bigint as file_line,
    '' as column_name,
    concat(
        format('the {} charge has a quantity for {} on {} ', charge, earliest['resource_id'], trading_date),
        format('hour {}', earliest['hour']), ' interval ' || nullif(earliest['interval'], 0),
        ', but zone ', zone, ' lacks its ', product, ' price then',
        if(lines > 1, format(' ({:,} such lines in all)', lines), '')
    ) as cause,
    'Add the price to prices, or check its received date' as remedy
from unpriced
