-- 3.5.8. Each leg that has CMSC is a finding of its own, as each needs its own event.
with legs as (
    select * from {{ ref('resource_hours') }}
    where kind in ('import', 'export')
),

wheeled as (
    select
        own.*,
        other.resource_id as other_id,
        other.kind as other_kind
    from legs as own
    inner join legs as other using (participant_id, hour_number, dispatch_mw, first_dispatch_mw, last_dispatch_mw)
    where
        own.kind != other.kind
        and own.amount != 0
        and not own.has_event
        -- Legs that were both cut to nothing show in their market schedules.
        and (own.dispatch_mw > 0 or (own.market_mw > 0 and own.market_mw = other.market_mw))
    qualify row_number() over (partition by own.resource_id, own.hour_number order by other.resource_id) = 1
),

hour_runs as (
    select
        *,
        {{ hour_run() }} as hour_run
    from wheeled
)

select
    participant_id,
    resource_id,
    trading_date,
    min(hour) as from_hour,
    max(hour) as to_hour,
    format(
        'It was scheduled for the same MW as its owner''s {} {} (up to {}), with CMSC of {} and no event.',
        other_kind, string_agg(distinct other_id, ' or ' order by other_id),
        in_mw(max(if(dispatch_mw > 0, dispatch_mw, market_mw))), in_dollars(sum(amount))
    ) as evidence,
    'linked_wheel' as suggested_event
from hour_runs
group by participant_id, resource_id, trading_date, hour_run, other_kind
