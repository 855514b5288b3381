{{ config(materialized='view') }}

with seen as not materialized ({{ seen('meters') }}),

not_regular as (
    select * from {{ ref('stg_meter_days') }}
    where not regular
),

paired as (
    select * from {{ ref('stg_meter_days') }}
    where paired
),

channels as not materialized (
    select * from seen
    semi join paired using (meter_id, trading_date)
)

select
    meter_id,
    trading_date,
    slot,
    coalesce(injected_kwh, 0) as injected_kwh,
    coalesce(withdrawn_kwh, 0) as withdrawn_kwh,
    file_line,
    null::bigint as other_file_line
from seen
anti join not_regular using (meter_id, trading_date)
union all
select
    meter_id,
    trading_date,
    slot,
    injected.injected_kwh,
    withdrawn.withdrawn_kwh,
    injected.file_line,
    withdrawn.file_line as other_file_line
from channels as injected
inner join channels as withdrawn using (meter_id, trading_date, slot)
where injected.half = 'injected' and withdrawn.half = 'withdrawn'
union all
select
    meter_id,
    trading_date,
    slot,
    injected_kwh,
    withdrawn_kwh,
    file_line,
    other_file_line
from {{ ref('stg_irregular_readings') }}
