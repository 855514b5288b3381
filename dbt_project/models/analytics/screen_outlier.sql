with outlying_days as (
    select
        resource_id,
        trading_date,
        days.history_days,
        days.largest_before,
        sum(hours.amount) as day_amount,
        min(hours.hour) as first_hour,
        max(hours.hour) as last_hour
    from {{ ref('resource_hours') }} as hours
    inner join {{ ref('resource_days') }} as days using (resource_id, trading_date)
    inner join {{ source('batch', 'rules') }} as rules using (trading_date)
    where hours.amount != 0 and not hours.has_event and days.history_days >= rules.screen_outlier_least_days
    group by
        resource_id, trading_date, days.history_days, days.largest_before,
        rules.screen_outlier_least_amount, rules.screen_outlier_ratio
    having
        day_amount >= rules.screen_outlier_least_amount
        and day_amount > days.largest_before::decimal(20, 2) * rules.screen_outlier_ratio
),

hour_runs as (
    select
        *,
        {{ hour_run() }} as hour_run
    from outlying_days as days
    inner join {{ ref('resource_hours') }} as hours using (resource_id, trading_date)
    where hours.hour between days.first_hour and days.last_hour and not hours.has_event
)

select
    participant_id,
    resource_id,
    trading_date,
    min(hour) as from_hour,
    max(hour) as to_hour,
    format(
        'It was paid {} on this day, and at most {} on any of its {} days before.',
        in_dollars(day_amount), in_dollars(largest_before), history_days
    ) as evidence
from hour_runs
where amount != 0
group by participant_id, resource_id, trading_date, hour_run, day_amount, largest_before, history_days
