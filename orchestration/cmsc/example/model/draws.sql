-- The model counts in whole cents, tenths of a MW and watt-hours, and draws from a hash, not a
-- generator: so neither the order of evaluation nor the range of days changes a byte.

-- A whole number from low to high, fixed by the seed, what is drawn, for whom and when.
create macro draw(what, who, moment, low, high) as
low + (
    hash(hash(hash(getvariable('seed')::varchar || what), who), moment::bigint) % (high - low + 1)::ubigint
)::bigint;

create view days as
select
    stamp::date as trading_date,
    stamp::date - date '2002-05-01' as day_no
from generate_series(getvariable('first_day'), getvariable('last_day'), interval 1 day) as series (stamp);

create view hours as
select
    days.trading_date,
    days.day_no,
    clock.hour,
    days.day_no * 24 + clock.hour as hour_no,
    list_extract(
        [66, 63, 62, 62, 65, 72, 83, 91, 93, 94, 95, 95, 94, 94, 94, 96, 98, 100, 100, 98, 93, 85, 77, 70],
        clock.hour
    ) - if(isodow(days.trading_date) > 5, 6, 0) as demand_pct
from days
cross join generate_series(1, 24) as clock (hour);

create view twelfths as
select series.interval from generate_series(1, 12) as series ("interval");
