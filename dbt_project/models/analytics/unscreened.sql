-- Only a day on which the screen could have found something is listed.
with hours as (
    select
        *,
        count(*) over (partition by resource_id order by hour_number range between 1 preceding and 1 preceding) = 0
            as follows_unsettled_day
    from {{ ref('resource_hours') }}
),

days as (
    select
        days.*,
        rules.screen_outlier_least_days,
        rules.screen_not_flowing_days,
        rules.screen_high_offer_days,
        trading_date - row_number() over (partition by days.resource_id order by trading_date)::integer as streak
    from {{ ref('resource_days') }} as days
    inner join {{ source('batch', 'rules') }} as rules using (trading_date)
)

select distinct
    'offer_raised, next_day_mlp' as screens,
    resource_id,
    trading_date,
    'there is no minimum loading point (`mlp_mw` in resources)' as reason
from hours
where kind = 'generator' and mlp_mw is null and constrained_on_amount > 0
union all
select
    'offer_raised, next_day_mlp, ramp_down' as screens,
    resource_id,
    trading_date,
    'the day starts constrained on, and the day before is not settled' as reason
from hours
where kind = 'generator' and follows_unsettled_day and constrained_on_amount is not null
union all
select
    'paid_not_to_flow' as screens,
    resource_id,
    trading_date,
    format('there is too little history (it needs {} settled days in a row)', screen_not_flowing_days) as reason
from days
qualify count(*) over (partition by resource_id, streak) < screen_not_flowing_days and amount > 0
union all
select
    'high_offer' as screens,
    resource_id,
    trading_date,
    format('there is too little history (it needs {} settled days in a row)', screen_high_offer_days) as reason
from days
qualify
    count(*) over (partition by resource_id, streak) < screen_high_offer_days
    and kind in ('generator', 'import')
    and amount > 0
union all
select
    'outlier' as screens,
    resource_id,
    trading_date,
    format('there is too little history (it needs {} earlier settled days)', screen_outlier_least_days) as reason
from days
where history_days < screen_outlier_least_days and amount > 0
