select
    resources.*,
    factors.method,
    factors.factor,
    factors.mlp_mw as converted_mlp_mw,
    given.value as factor_value,
    cite(resources.place) as source,
    cite(given.place) as factor_source
from stg_resources as resources
inner join conversion_factors as factors using (resource_id)
left join stg_dmp_factors as given using (resource_id)
