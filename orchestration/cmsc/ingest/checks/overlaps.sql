with valid as (
    select trading_date, 'resource ' || resource_id as subject, [resource_id] as ids, file_line from stg_resources
    union all
    select trading_date, 'the factor of ' || resource_id as subject, [resource_id] as ids, file_line
    from stg_dmp_factors
    union all
    select
        trading_date,
        format('the link from {} to {}', point_id, meter_id) as subject,
        [point_id, meter_id] as ids,
        file_line
    from stg_totalization
)

select
    trading_date,
    max(file_line) as file_line,
    'valid_from' as column_name,
    format(
        '{} is valid on the same days as in {}, line {}', subject, file_name(min(valid.file_line)),
        line_of(min(valid.file_line))
    ) as cause,
    'End the earlier row with a valid_to before the later one starts' as remedy
from valid
group by trading_date, subject, ids
having count(*) > 1
