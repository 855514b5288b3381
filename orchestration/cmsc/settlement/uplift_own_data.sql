-- A part of the market splits nothing: each share comes from the whole market's totals.
create or replace temp table uplift_lines as
-- It is materialized so that no share of a refused day is computed: that share may be too large to hold.
with weighed as materialized (
    select
        withdrawals.*,
        -totals.cmsc_amount as pool,
        12 * totals.withdrawn_mwh::decimal(27, 9) as total_weight,
        rules.charge_type_uplift as charge_type
    from withdrawals
    inner join stg_market_totals as totals using (trading_date, hour)
    inner join batch.rules as rules using (trading_date)
    semi join batch.days using (trading_date)
    where totals.withdrawn_mwh > 0
)

select
    *,
    false as remainder_cent,
    own_share(pool, weight, total_weight) as amount
from weighed
where amount != 0
