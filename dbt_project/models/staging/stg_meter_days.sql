with seen as ({{ seen('meters') }}),

counted as (
    select
        meter_id,
        trading_date,
        count(*) as given,
        count(half) as halves,
        count(injected_kwh) as injections,
        -- A bitmap is ten times faster than a window. A row of withdrawals alone has a bit of its own.
        bit_count(bitstring_agg(if(half = 'withdrawn', slot + 288, slot), 0::smallint, 575::smallint)) as different,
        bool_or(void or (injected_kwh is null and withdrawn_kwh is null)) as has_blank,
        max(greatest(injected_kwh, withdrawn_kwh)) filter (where slot = 0) as first_kwh,
        max(greatest(injected_kwh, withdrawn_kwh)) filter (where slot = 287) as last_kwh,
        max(greatest(injected_kwh, withdrawn_kwh)) as peak_kwh,
        sum(greatest(injected_kwh, withdrawn_kwh)) as total_kwh,
        min(file_line) as file_line
    from seen
    group by meter_id, trading_date
)

select
    meter_id,
    trading_date,
    given != different or halves not in (0, given) as revised,
    not revised and not has_blank and given = 288 and (halves = 0 or injections in (0, 288)) as regular,
    not revised and not has_blank and given = 576 as paired,
    first_kwh,
    last_kwh,
    peak_kwh,
    total_kwh,
    file_line
from counted
