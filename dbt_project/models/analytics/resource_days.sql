with paid as (
    select
        resource_id,
        trading_date,
        sum(amount) as amount
    from {{ source('latest', 'cmsc_lines') }}
    group by resource_id, trading_date
)

select
    resources.resource_id,
    days.trading_date,
    resources.participant_id,
    resources.kind,
    resources.fuel,
    resources.mlp_mw,
    coalesce(paid.amount, 0)::decimal(18, 2) as amount,
    count(*) over history as history_days,
    max(abs(coalesce(paid.amount, 0))) over history::decimal(18, 2) as largest_before
from {{ source('inputs', 'resources') }} as resources
inner join {{ source('batch', 'days') }} as days
    on
        days.trading_date >= coalesce(resources.valid_from, days.trading_date)
        and days.trading_date <= coalesce(resources.valid_to, days.trading_date)
inner join {{ source('batch', 'rules') }} as rules on days.trading_date = rules.trading_date
left join paid on resources.resource_id = paid.resource_id and days.trading_date = paid.trading_date
where days.traded and resources.kind != 'non_dispatchable'
window history as (
    partition by resources.resource_id order by days.trading_date - date '2002-05-01'
    range between rules.screen_outlier_history_days preceding and 1 preceding
)
