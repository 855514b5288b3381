with line_bases as (
    select
        cmsc_lines.*,
        case
            when cmsc_lines.product != 'energy' or cmsc_lines.kind in ('import', 'export') then 'schedule'
            else coalesce(stand_ins.basis, 'meter')
        end as basis
    from cmsc_lines
    left join stand_ins using (resource_id, trading_date, hour, "interval")
),

-- An hour's pool is as uncertain as the most uncertain of its lines.
hour_bases as (
    select
        trading_date,
        hour,
        case
            when bool_or(basis = 'dispatch') then 'dispatch'
            when bool_or(basis = 'telemetry') then 'telemetry'
        end as basis
    from line_bases
    group by trading_date, hour
),

entries as (
    select participant_id, resource_id, trading_date, charge_type, amount, basis, 'cmsc' as kind, null as section
    from line_bases
    union all by name
    -- What is withheld is off the line already, and what awaits a case may never be taken.
    select
        line_bases.participant_id, resource_id, trading_date, line_bases.charge_type, -recoveries.amount as amount,
        line_bases.basis, 'recovery' as kind, recoveries.section
    from recoveries
    inner join line_bases using (resource_id, trading_date, hour, "interval", product)
    where recoveries.treatment in ('recovered', 'next_period')
    union all by name
    select
        uplift_lines.participant_id, trading_date, uplift_lines.charge_type, uplift_lines.amount,
        coalesce(hour_bases.basis, 'meter') as basis, 'uplift' as kind
    from uplift_lines
    anti join unweighed_hours using (trading_date, hour)
    left join hour_bases using (trading_date, hour)
)

select
    entries.participant_id,
    entries.resource_id,
    trading_date,
    entries.charge_type,
    sum(entries.amount)::decimal(18, 2) as amount,
    entries.basis,
    entries.kind,
    entries.section,
    sum(tax_on(entries.amount, coalesce(rules.tax_rate, 0)::decimal(10, 9)))::decimal(18, 2) as tax
from entries
semi join batch.days using (trading_date)
inner join batch.rules as rules using (trading_date)
group by all
having sum(entries.amount) != 0
order by all
