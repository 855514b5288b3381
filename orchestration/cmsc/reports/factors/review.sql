select
    resource_id,
    factors.method,
    factors.factor,
    given.valid_from,
    if(factors.method = 'correlation', given.valid_from + to_months(rules.factor_review_months), null)::date as due_on
from conversion_factors as factors
inner join stg_dmp_factors as given using (resource_id, trading_date)
inner join batch.rules as rules using (trading_date)
where factors.method is not null
order by resource_id
