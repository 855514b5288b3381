{{ config(materialized='view') }}

with seen as ({{ seen('schedules') }}),

irregular as (
    select * from {{ ref('stg_schedule_days') }}
    where not regular
)

select
    resource_id,
    trading_date,
    slot,
    product,
    market_mw,
    dispatch_mw,
    predispatch_mw,
    actual_mw,
    reason_code,
    file_line,
    null::bigint as other_file_line
from seen
anti join irregular using (resource_id, trading_date, product)
union all
select
    resource_id,
    trading_date,
    slot,
    product,
    market_mw,
    dispatch_mw,
    predispatch_mw,
    actual_mw,
    reason_code,
    coalesce(dispatch_file_line, market_file_line) as file_line,
    nullif(market_file_line, file_line) as other_file_line
from {{ ref('stg_irregular_schedules') }}
