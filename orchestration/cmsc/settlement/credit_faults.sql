with lacking as (
    select
        *,
        (file_line, slot) as place,
        unnest([
            case when price is null then 'price' end,
            case when offered_mw is null then 'offer' end,
            case when actual_mw is null then 'reading' end
        ]) as lack
    from lines
    where price is null or offered_mw is null or actual_mw is null
),

-- A file that is missing is told once for a day, at the first line that needs it, with a count.
counted as (
    select
        trading_date,
        lack,
        count(*) as intervals,
        count(distinct lacking.resource_id) as resources,
        arg_min(lacking.resource_id, lacking.place) as resource_id,
        arg_min(lacking.product, lacking.place) as product,
        arg_min(lacking.kind, lacking.place) as kind,
        arg_min(lacking.zone, lacking.place) as zone,
        arg_min(lacking.slot, lacking.place) as slot,
        min(lacking.file_line) as file_line
    from lacking
    where lack is not null and (lacking.kind != 'non_dispatchable' or lacking.product != 'energy' or lack = 'reading')
    group by
        trading_date, lack, if(lack = 'price', [lacking.zone, lacking.product], null), lacking.kind = 'non_dispatchable'
)

select
    trading_date,
    file_line,
    'dispatch_mw' as column_name,
    format('the {} schedules of {} differ on {} {}, but ', product, resource_id, trading_date, time_of(slot)) || case
        when lack = 'price' then format('zone {} has no {} price then', zone, product)
        when lack = 'offer' then 'it has no offer or bid for that hour'
        when kind = 'non_dispatchable' then 'it is non_dispatchable'
        else 'it has no meter reading then'
    end || case
        when resources > 1 then format(' ({:,} such intervals in all, of {:,} resources)', intervals, resources)
        when intervals > 1 then format(' ({:,} such intervals in all)', intervals)
        else ''
    end as cause,
    case
        when lack = 'price' then 'Add the price to prices, or check its received date'
        when lack = 'offer' then 'Add the curve to offers, or check its received date'
        when kind = 'non_dispatchable' then 'Correct its kind in resources, or remove the schedule'
        else 'Add the reading to meters and its link to totalization, or check their received dates'
    end as remedy
from counted
