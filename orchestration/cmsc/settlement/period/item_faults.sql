select
    amounts.trading_date,
    amounts.file_line,
    'section' as column_name,
    format('item {} is deleted or not in force in {}', amounts.section, amounts.billing_period) as cause,
    'Use one of ' || array_to_string(rules.charged_items || rules.distributed_items, ', ') as remedy
from stg_period_amounts as amounts
inner join batch.rules as rules using (trading_date)
where not list_contains(rules.charged_items || rules.distributed_items, amounts.section)
