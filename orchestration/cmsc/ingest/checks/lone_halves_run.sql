with lone as materialized (
    select * from lone_halves
    where not from_operator and (product = 'energy' or mw > 0)
),

-- A half that a void row withdrew is known to be zero.
withdrawn as (
    select voids.* from inputs.schedules as voids
    inner join batch.days as days using (trading_date)
    where voids.void and (voids.received is null or voids.received <= days.as_of)
)

select
    trading_date,
    min(file_line) as file_line,
    '' as column_name,
    format(
        '{} ran in {} of {} and has a {} schedule, but no {} schedule, for {}',
        resource_id, hours_in_words(list(distinct hour)), trading_date, given, lacking, product
    ) as cause,
    format('Check that the file of {} schedules is whole, or add a row of zeros', lacking) as remedy
from lone
semi join hours_run using (resource_id, trading_date, hour)
anti join withdrawn using (resource_id, trading_date, product, slot)
group by trading_date, resource_id, product, given, lacking
