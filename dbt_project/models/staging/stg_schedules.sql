{{ config(materialized='view') }}

with seen as not materialized ({{ seen('schedules') }}),

revised as (
    select * from {{ ref('stg_schedule_days') }}
    where revised
),

latest as (
    select * from seen
    anti join revised using (resource_id, trading_date, product)
    where not void
    union all
    select * from seen
    semi join revised using (resource_id, trading_date, product)
    qualify {{ is_latest('resource_id, product, slot') }}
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
    place
from latest
