with periods as (
    select distinct strftime(trading_date, '%Y-%m') as billing_period from days
),

items (section, participant_id, comment) as (
    values
    ('4.8.1.5', null, 'Synthetic cost, charged to all who withdrew'),
    ('4.8.2.2', (select arg_min(participant_id, resource_no) from roster), 'Synthetic market power proceeds')
)

select
    billing_period,
    section,
    draw('period amount', section || billing_period, 0, 100000, 900000) * 0.01 as amount,
    participant_id,
    comment
from periods
cross join items
order by billing_period, section
