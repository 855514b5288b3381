with lacking as (
    select
        *,
        unnest([
            case when price is null then 'price' end,
            case when offered_mw is null then 'offer' end,
            case when actual_mw is null then 'reading' end
        ]) as lack
    from lines
    where price is null or offered_mw is null or actual_mw is null
),

-- An hourly schedule row is reported once, not twelve times.
schedule_rows as (
    select
        trading_date,
        file_line,
        resource_id,
        product,
        kind,
        zone,
        lack,
        format('{} {}', trading_date, time_of(min(slot))) as moment
    from lacking
    where lack is not null and (kind != 'non_dispatchable' or product != 'energy' or lack = 'reading')
    group by trading_date, file_line, resource_id, product, kind, zone, lack
)

select
    trading_date,
    file_line,
    'dispatch_mw' as column_name,
    format('the {} schedules of {} differ on {}, but ', product, resource_id, moment) || case
        when lack = 'price' then format('zone {} has no {} price then', zone, product)
        when lack = 'offer' then 'it has no offer or bid for that hour'
        when kind = 'non_dispatchable' then 'it is non_dispatchable'
        else 'it has no meter reading then'
    end as cause,
    case
        when lack = 'price' then 'Add the price to prices, or check its received date'
        when lack = 'offer' then 'Add the curve to offers, or check its received date'
        when kind = 'non_dispatchable' then 'Correct its kind in resources, or remove the schedule'
        else 'Add the reading to meters and its link to totalization, or check their received dates'
    end as remedy
from schedule_rows
