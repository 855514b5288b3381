-- The amounts in `focused`, summed in each of the ways that a page divides them.
with lines as (
    select
        * exclude (hour, "interval"),
        coalesce(hour, 0) as "hour",
        coalesce("interval", 0) as "interval"
    from focused
)

select
    case
        when grouping(charge_type) = 0 then 'charge type'
        when grouping(resource_id) = 0 then 'resource'
        when grouping(participant_id) = 0 then 'participant'
        when grouping(trading_date) = 0 then 'day'
        when grouping(hour) = 0 then 'hour'
        else 'interval'
    end as divided_by,
    coalesce(charge_type, hour, "interval") as number,
    participant_id,
    resource_id,
    trading_date,
    charge,
    coalesce(sum(amount) filter (where is_shown), 0) as amount,
    coalesce(sum(amount) filter (where not is_shown), 0) as amount_before
from lines
group by grouping sets (
    (charge, charge_type),
    (charge, participant_id, resource_id),
    (charge, participant_id),
    (charge, trading_date),
    (charge, hour),
    (charge, "interval")
)
