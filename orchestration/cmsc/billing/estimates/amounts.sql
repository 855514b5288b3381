with stand_in_bases as (
    select resource_id, trading_date, hour, "interval", basis from stand_ins
    union all
    -- A line for a whole hour is as uncertain as the most uncertain of its intervals.
    select
        resource_id, trading_date, hour, 0 as "interval",
        if(bool_or(basis = 'dispatch'), 'dispatch', 'telemetry') as basis
    from stand_ins
    group by resource_id, trading_date, hour
),

line_bases as (
    select
        every_line.*,
        case
            when every_line.product != 'energy' or stg_resources.kind in ('import', 'export') then 'schedule'
            else coalesce(stand_in_bases.basis, 'meter')
        end as basis
    from every_line
    inner join stg_resources using (resource_id, trading_date)
    left join stand_in_bases using (resource_id, trading_date, hour, "interval")
    where every_line.hour is not null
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
    where charge = 'cmsc'
    group by trading_date, hour
),

entries as (
    select participant_id, resource_id, trading_date, charge_type, amount, basis, charge as kind, null as section
    from line_bases
    union all by name
    -- What is withheld is off the line already, and what awaits a case may never be taken.
    select
        line_bases.participant_id, resource_id, trading_date, line_bases.charge_type, -recoveries.amount as amount,
        line_bases.basis, 'recovery' as kind, recoveries.section
    from recoveries
    inner join line_bases using (resource_id, trading_date, hour, "interval", product)
    where line_bases.charge = 'cmsc' and recoveries.treatment in ('recovered', 'next_period')
    union all by name
    select
        shares.participant_id, trading_date, shares.charge_type, shares.amount,
        coalesce(hour_bases.basis, 'meter') as basis, shares.charge as kind
    from every_line as shares
    anti join unweighed_hours using (trading_date, hour)
    left join hour_bases using (trading_date, hour)
    where shares.resource_id is null and hour is not null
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
