-- The operator gives both halves of every schedule, even where one is zero.
select
    trading_date,
    min(file_line) as file_line,
    '' as column_name,
    format(
        '{} has a {} schedule, but no {} schedule, for {} in {} of {}',
        resource_id, given, lacking, product, hours_in_words(list(distinct hour)), trading_date
    ) as cause,
    'The file may be cut short: use it whole, as the operator sent it' as remedy
from lone_halves
where from_operator
group by trading_date, resource_id, product, given, lacking
