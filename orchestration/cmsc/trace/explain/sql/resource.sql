select
    resources.*,
    factors.method,
    factors.factor,
    factors.mlp_mw as converted_mlp_mw,
    given.value as factor_value,
    cite(resources.file_line) as source,
    cite(given.file_line) as factor_source
from stg_resources as resources
inner join conversion_factors as factors using (resource_id)
left join stg_dmp_factors as given using (resource_id)
