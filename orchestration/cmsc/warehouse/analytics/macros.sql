-- The mean MW of an hour, from the sum of its 12 intervals. It is also the hour's MWh.
create or replace macro hourly_mean(summed_mw) as (from_thousandths(rounded_quotient(to_thousandths(summed_mw), 12)));

create or replace macro has_risen(earlier, later, least_rise, least_pct) as (
    later > earlier
    and later - earlier >= least_rise
    and (later - earlier) * 100 >= abs(earlier)::decimal(20, 2) * least_pct
);

-- Figures for a sentence: -$1,234.50, and 96 MW or 96.5 MW.
create or replace macro in_dollars(amount) as (
    format('{}${:,}.{:02d}', if(amount < 0, '-', ''), abs(to_cents(amount)) // 100, abs(to_cents(amount)) % 100)
);
create or replace macro in_mw(mw) as (regexp_replace(mw::decimal(18, 1)::varchar, '\.0$', '') || ' MW');
