-- What is wrong with the rows that a query gave for one day, or null.
with faults as (
    select
        concat(resource_id, ' on ', trading_date, ', hour ', hour, ', interval ' || nullif("interval", 0)) as place,
        case
            when coalesce(trading_date != own.day(), true)
                then concat('gives a row dated ', coalesce(trading_date::varchar, 'blank'), ' when run on ', own.day())
            when coalesce(resource_id not in (select resources.resource_id from inputs.resources as resources), true)
                then concat('gives a row for ', coalesce(resource_id, 'a blank id'), ', no resource of ', own.day())
            when coalesce(hour not between 1 and 24, true) then 'gives an hour that is not 1 to 24: ' || place
            when "interval" not between 0 and 12 then 'gives an interval that is not 0 to 12: ' || place
            when count(*) over (partition by resource_id, trading_date, hour, coalesce("interval", 0)) > 1
                then 'repeats a key: it gives more than one row for ' || place
            when quantity is null then 'gives no quantity for ' || place
            when price is null and quantity != 0 then 'gives a quantity and no price for ' || place
        end as cause
    from own.given
)

select min(cause) as cause from faults
