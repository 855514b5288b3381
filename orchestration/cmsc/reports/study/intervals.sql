-- The intervals in which any generator has both meters.
with days as (
    select bit_count(bit_or(slots::bitstring)) as intervals
    from meter_days
    where kind = 'generator'
    group by trading_date
)

select sum(intervals) as intervals from days
