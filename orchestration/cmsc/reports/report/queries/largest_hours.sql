-- The five largest parts of each participant's amounts, and of each resource's CMSC. A manual line has no hour.
with parts as (
    select
        participant_id,
        resource_id,
        trading_date,
        hour,
        charge,
        sum(amount) as amount
    from amounts
    group by participant_id, resource_id, trading_date, hour, charge
    having sum(amount) != 0
),

subjects as (
    select 'participant' as subject, * from parts
    union all
    select 'resource' as subject, * from parts
    where charge = 'cmsc'
)

select * from subjects
qualify row_number() over (
        partition by subject, participant_id, if(subject = 'resource', resource_id, null)
        order by abs(amount) desc, trading_date asc, hour asc, resource_id asc, charge asc
    ) <= 5
order by abs(amount) desc, trading_date asc, hour asc, resource_id asc, participant_id asc, charge asc, subject asc
