with chosen as (
    select
        resources.resource_id,
        resources.trading_date,
        resources.kind,
        resources.mlp_mw,
        case
            when not rules.dmp_conversion or resources.kind not in ('generator', 'load') then null
            when rules.flat_loss_pct is not null then 'loss'
            else factors.method
        end as applied_method,
        to_billionths(coalesce(rules.flat_loss_pct, factors.value, rules.default_loss_pct)) as value_e9,
        factors.file_line
    from {{ ref('stg_resources') }} as resources
    inner join {{ source('batch', 'days') }} using (trading_date)
    inner join {{ source('batch', 'rules') }} as rules using (trading_date)
    left join {{ ref('stg_dmp_factors') }} as factors using (resource_id, trading_date)
),

factored as (
    select
        *,
        (case
            when applied_method = 'correlation' then value_e9 * 100
            when applied_method = 'loss' and kind = 'generator' then 100000000000 - value_e9
            when applied_method = 'loss' then 100000000000 + value_e9
            else 100000000000
        end)::bigint as factor_e11
    from chosen
)

select
    resource_id,
    trading_date,
    applied_method as method,
    factor_of(factor_e11) as factor,
    factor_e11,
    at_dmp(mlp_mw, factor_e11) as mlp_mw,
    file_line
from factored
