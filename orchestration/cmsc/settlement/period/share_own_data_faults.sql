-- The division is in floating point, which is close enough to tell that a share would not fit its column.
select distinct
    null::date as trading_date,
    item_amounts.file_line,
    'amount' as column_name,
    format(
        'the share of {} in item {} is too large to be money: market_totals has far less withdrawn than it alone has',
        period_weights.participant_id, item_amounts.section
    ) as cause,
    'Check that withdrawn_mwh is the whole market''s, in MWh' as remedy
from item_amounts
cross join period_weights
cross join market_weight
qualify
    abs(sum(item_amounts.paid_out) over (partition by item_amounts.section, period_weights.participant_id))
    * (period_weights.weight / market_weight.total_weight) >= 1e15
