with seen as ({{ seen('schedules') }}),

irregular as (
    select * from {{ ref('stg_schedule_days') }}
    where not regular
),

irregular_rows as (
    select * from seen
    semi join irregular using (resource_id, trading_date, product)
)

{{ joined_schedules('irregular_rows') }}
