{{ config(materialized='view') }}

with seen as (
    select
        given.* replace (
            days.trading_date as trading_date,
            (given.slot + 288 * (given.trading_date - days.trading_date))::smallint as slot
        )
    from {{ source('inputs', 'schedules') }} as given
    inner join {{ source('batch', 'days') }} as days
        on given.trading_date + case when given.hour = 24 then 1 else -1 end = days.trading_date
    where
        given.hour in (1, 24)  -- The next line implies this, but only this lets the scan skip rows.
        and given.slot in (0, 287)
        and given.product = 'energy'
        and (given.received is null or given.received <= days.as_of)
),

joined as ({{ joined_schedules('seen') }})

select
    resource_id,
    trading_date,
    slot,
    market_mw,
    dispatch_mw,
    coalesce(dispatch_file_line, market_file_line) as file_line,
    nullif(market_file_line, file_line) as other_file_line
from joined
