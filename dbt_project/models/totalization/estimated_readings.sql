with steps as (
    select
        *,
        unnest(generate_series(1, to_slot - from_slot + 1)) as step,
        to_slot - from_slot + 2 as steps
    from {{ ref('meter_gaps') }}
    where estimated
)

select
    meter_id,
    trading_date,
    (from_slot + step - 1)::smallint as slot,
    interpolated_kwh(injected_before_kwh, injected_after_kwh, step, steps) as injected_kwh,
    interpolated_kwh(withdrawn_before_kwh, withdrawn_after_kwh, step, steps) as withdrawn_kwh
from steps
