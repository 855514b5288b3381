-- What a day publishes beside its lines.
create or replace temp view manual_lines as
select
    *,
    strftime(trading_date, '%Y-%m') as billing_period,
    'adjustment' as kind,
    null as section,
    null as pool,
    null as weight,
    null as total_weight,
    null as remainder_cent
from stg_adjustments
where amount != 0;

create or replace temp view gaps as
select
    meter_id,
    trading_date,
    hour_of(from_slot) as from_hour,
    interval_of(from_slot) as from_interval,
    hour_of(to_slot) as to_hour,
    interval_of(to_slot) as to_interval,
    estimated
from meter_gaps;

create or replace temp view market_totals as select * from stg_market_totals;
