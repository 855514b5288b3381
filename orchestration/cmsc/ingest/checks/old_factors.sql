select
    factors.trading_date,
    factors.file_line,
    'valid_from' as column_name,
    format('the correlation factor of {} is due for its annual review', factors.resource_id) as cause,
    '`cmsc factors derive` gives a new one' as remedy
from stg_dmp_factors as factors
inner join batch.rules as rules using (trading_date)
where
    factors.method = 'correlation'
    and factors.valid_from + to_months(rules.factor_review_months) < factors.trading_date
