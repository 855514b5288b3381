create or replace temp table manual_lines as
with unbooked as (
    select 'posting' as kind, participant_id, resource_id, section, amount, comment from postings
    union all by name
    select
        'share' as kind,
        * exclude (pool_id),
        pool_id as section,
        'Share of item ' || pool_id as comment
    from shares
    union all by name
    select
        'counterparty' as kind,
        participant_id,
        section,
        -paid_out as amount,
        coalesce(item_amounts.comment, 'Item ' || section) as comment
    from item_amounts
    where participant_id is not null
)

select
    unbooked.*,
    rules.trading_date,
    strftime(rules.trading_date, '%Y-%m') as billing_period,
    case
        when unbooked.kind = 'posting' then rules.charge_type_energy
        when list_contains(rules.charged_items, unbooked.section)
            then rules.charge_type_charged + split_part(unbooked.section, '.', 4)::int
        else rules.charge_type_distributed + split_part(unbooked.section, '.', 4)::int
    end as charge_type
from unbooked
cross join batch.rules as rules
where unbooked.amount != 0
