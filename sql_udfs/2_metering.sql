-- A day's 288 intervals, numbered from 0.
create or replace macro slot_of(hour_ending, interval_number) as (
    (hour_ending::smallint * 12 + interval_number - 13)::smallint
);
create or replace macro hour_of(slot) as ((slot // 12 + 1)::tinyint);
create or replace macro interval_of(slot) as ((slot % 12 + 1)::tinyint);
create or replace macro time_of(slot) as (format('hour {} interval {}', hour_of(slot), interval_of(slot)));

-- A link's coefficient, weight x mec x (1 + loss_pct / 100), exactly: an integer with 29 decimals.
create or replace macro link_coefficient(weight, mec, loss_pct) as (
    to_billionths(weight) * to_billionths(mec) * (100000000000 + to_billionths(loss_pct))
);

-- A path's running product, in billionths, after one more link. The exact product has 38 decimals
-- and overflows 128 bits, so the link is multiplied in two halves.
create or replace macro through_link(running, link) as (
    (
        running * (link // 1000000000000000) + running * (link % 1000000000000000) // 1000000000000000
        + sign(running) * sign(link) * 50000000000000
    ) // 100000000000000
);

-- The reading `step` intervals into a straight line of `steps` between two readings.
create or replace macro interpolated_kwh(kwh_before, kwh_after, step, steps) as (
    from_thousandths(
        rounded_quotient(to_thousandths(kwh_before) * (steps - step) + to_thousandths(kwh_after) * step, steps)
    )::decimal(15, 3)
);

-- A net of weighted readings, which has 12 decimals, as MWh to the thousandth.
-- Rounding in 128 bits is ten times slower, so it is left to values that need it.
create or replace macro rounded_mwh(kwh) as (
    0.001 * case
        when kwh between -999999 and 999999 then kwh::decimal(18, 12)::decimal(18, 0)
        else kwh::decimal(18, 0)
    end
);

create or replace macro factor_of(factor_e11) as (factor_e11::decimal(18, 0) * 0.00000000001);

-- 3.1.4A: a quantity moved to the defined metering point. 200 MW at a 1 % loss is 198 MW.
-- The factor is an integer with 11 decimals, as a loss in per cent has 9.
-- Both branches give the same value; the first, for ordinary sizes, is faster because it fits in 64 bits.
create or replace macro at_dmp(mw, factor_e11) as (
    case
        when mw between -999 and 999 and factor_e11 between 0 and 999999999999
            then (mw::decimal(6, 3) * factor_of(factor_e11)::decimal(12, 11))::decimal(12, 3)
        else (mw * factor_of(factor_e11)::decimal(24, 11))::decimal(12, 3)
    end
);
