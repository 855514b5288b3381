-- Rounding is half away from zero. DuckDB's `round` does that exactly on decimals, but `/` gives
-- floats, so every division is made here, on integers.

-- The first decimal alone decides the rounding, so the division keeps just that: 7 / 2 is 70 // 2 = 35 tenths, or 4.
create or replace macro rounded_quotient(dividend, divisor) as (
    ((dividend * 10 // divisor)::decimal(18, 0) * 0.1)::bigint
);

create or replace macro to_cents(dollars) as ((dollars::decimal(22, 2) * 100)::bigint);
create or replace macro from_cents(cents) as (cents::decimal(18, 0) * 0.01);
create or replace macro to_thousandths(quantity) as ((quantity * 1000)::bigint);
create or replace macro from_thousandths(thousandths) as (thousandths::decimal(18, 0) * 0.001);
create or replace macro to_billionths(factor) as ((factor::decimal(28, 9) * 1000000000)::hugeint);
create or replace macro from_billionths(billionths) as (billionths::decimal(18, 0) * 0.000000001);

-- One interval's part of an hourly reading.
create or replace macro twelfth_kwh(kwh) as (
    from_thousandths(rounded_quotient(to_thousandths(kwh), 12))::decimal(15, 3)
);

-- One interval's part of an hourly rate in dollars. Half a cent is 6 twelfths, a whole number,
-- so the fraction of a cent that `trunc` drops cannot change the result.
create or replace macro twelfth_dollars(dollars_per_hour) as (
    from_cents(rounded_quotient(trunc(dollars_per_hour::decimal(18, 5) * 100)::bigint, 12))
);

-- The energy of one interval, to six decimals. It is only shown: `twelfth_dollars` gives the exact amount.
create or replace macro twelfth_mwh(mw) as (
    rounded_quotient(to_thousandths(mw) * 1000, 12)::decimal(12, 0) * 0.000001
);

-- A quantity times a price, rounded once. The first branch, for ordinary sizes, is faster because it fits in 64 bits.
create or replace macro priced_at(quantity, price) as (
    case
        when quantity between -9999 and 9999 and price between -9999 and 9999 and price = price::decimal(18, 2)
            and quantity = quantity::decimal(18, 6)
            then (quantity::decimal(10, 6) * price::decimal(6, 2))::decimal(18, 2)
        else (quantity::decimal(24, 9) * price)::decimal(18, 2)
    end
);
