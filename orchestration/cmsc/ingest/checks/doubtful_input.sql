-- Warnings: input that settles, but may not be what was meant.
with linked as (select coalesce(list(distinct meter_id order by meter_id), []) as ids from inputs.totalization),

unlinked as (
    select
        meter_id,
        list(trading_date) as days
    from stg_meter_days
    where meter_id not in (select links.meter_id from inputs.totalization as links)
    group by meter_id
    order by meter_id
    limit 1000
)

select
    unnest(unlinked.days) as trading_date,
    null::bigint as place,
    '' as column_name,
    format('meter {} has readings but no totalization row, so they are not used', unlinked.meter_id) as cause,
    suggestion(unlinked.meter_id, linked.ids) || 'Link it if it belongs to a resource' as remedy
from unlinked
cross join linked
union all
select
    factors.trading_date,
    factors.place,
    'valid_from' as column_name,
    format('the correlation factor of {} is due for its annual review', factors.resource_id) as cause,
    '`cmsc factors derive` gives a new one' as remedy
from stg_dmp_factors as factors
inner join batch.rules as rules using (trading_date)
where
    factors.method = 'correlation'
    and factors.valid_from + to_months(rules.factor_review_months) < factors.trading_date
