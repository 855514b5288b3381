with markets as (
    select distinct
        zone,
        'energy' as product
    from traders
    union
    select
        zone,
        reserve as product
    from traders
    where reserve is not null
)

select
    trading_date,
    hour,
    twelfths.interval,
    zone,
    product,
    0.01 * case
        when product != 'energy'
            then draw('reserve price', product, hour_no * 12 + twelfths.interval, 300, 900)
        when zone = 'ONZN' then ontario_cents(hour_cents, hour_no, twelfths.interval)
        else draw('intertie', zone, hour_no, -200, 200) + ontario_cents(hour_cents, hour_no, "interval")
    end as price
from hourly_prices
cross join twelfths
cross join markets
order by trading_date, hour, twelfths.interval, zone, product
