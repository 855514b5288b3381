-- 3.5.6B. A stretch is a run of hours constrained on, and may cross midnight.
with constrained_on as (
    select
        hours.*,
        offers.mlp_price,
        hours.hour_number - row_number() over (partition by resource_id order by hours.hour_number) as stretch
    from {{ ref('resource_hours') }} as hours
    inner join {{ ref('offer_prices') }} as offers using (resource_id, trading_date, hour)
    where hours.constrained_on_amount is not null and offers.mlp_price is not null
),

stretches as (
    select
        *,
        first(mlp_price) over in_order as earlier_price,
        first(format('hour {} of {}', hour, trading_date)) over in_order as began
    from constrained_on
    window in_order as (partition by resource_id, stretch order by hour_number)
),

raised as (
    select
        stretches.*,
        {{ hour_run() }} as hour_run
    from stretches
    inner join {{ source('batch', 'rules') }} as rules using (trading_date)
    where
        not stretches.has_event
        and has_risen(
            stretches.earlier_price, stretches.mlp_price, rules.screen_offer_rise, rules.screen_offer_rise_pct
        )
)

select
    participant_id,
    resource_id,
    trading_date,
    min(hour) as from_hour,
    max(hour) as to_hour,
    format(
        'Constrained on since {}, it raised its price for the {} up to its minimum loading point from {} to {}, '
        || 'and was paid {}.',
        began, in_mw(mlp_mw), in_dollars(earlier_price), in_dollars(max(mlp_price)), in_dollars(sum(amount))
    ) as evidence,
    'mlp_offer_raised' as suggested_event,
    earlier_price as suggested_price
from raised
group by participant_id, resource_id, trading_date, hour_run, began, mlp_mw, earlier_price
having max(constrained_on_amount) > 0
