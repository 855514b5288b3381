-- noqa: disable=RF01
-- `was` and `now` are whole rows, whose fields the linter takes for tables.

create table changed_takings as
select
    pair,
    trading_date,
    resource_id,
    product,
    section,
    slot_of(hour, "interval") as slot,
    [was.participant_id, now.participant_id] as owners,
    [was.treatment, now.treatment] as treatments,
    [was.case_id, now.case_id] as case_ids,
    (
        was.amount is distinct from now.amount
        or was.case_id is distinct from now.case_id
        or (was.participant_id, was.treatment) != (now.participant_id, now.treatment)
    ) as takes_otherwise
from side_of('recoveries', 'old') as was
full join side_of('recoveries', 'new') as now
    using (pair, trading_date, resource_id, hour, "interval", product, section)
where takes_otherwise or was.claim != now.claim;

-- An aspect is a way in which a line differs. An input is a cause only if it acts on one of them.
create table changed_lines as
with compared as (
    select
        pair,
        trading_date,
        resource_id,
        product,
        slot_of(hour, "interval") as slot,
        was,
        now
    from side_of('cmsc_lines', 'old') as was
    full join side_of('cmsc_lines', 'new') as now using (pair, trading_date, resource_id, hour, "interval", product)
),

sections as (
    select
        pair,
        resource_id,
        product,
        slot,
        list(section) as sections
    from changed_takings
    group by pair, resource_id, product, slot
)

select
    compared.*,
    was.amount is not null and now.amount is not null as in_both,
    in_both and (
        sections is not null
        or (was.op_market, was.op_dispatch, was.op_actual) != (now.op_market, now.op_dispatch, now.op_actual)
    ) as profits_differ,
    if(in_both, coalesce(sections, []), []) || [
        if(not in_both or was.issued_market_mw != now.issued_market_mw, 'schedule', null),
        if(was.issued_dispatch_mw != now.issued_dispatch_mw, 'schedule', null),
        if(was.actual_mw != now.actual_mw, if(product = 'energy', 'metered', 'schedule'), null),
        if(was.price != now.price, 'price', null),
        if(profits_differ, 'curve', null),
        if(profits_differ and product = 'energy', 'conversion', null),
        if(profits_differ and product = 'energy', 'price_limit_' || now.kind, null),
        if(was.participant_id != now.participant_id, 'owner', null),
        if(was.kind != now.kind, 'kind', null),
        if(was.charge_type != now.charge_type, 'charge_type_' || lower(product), null)
    ] as aspects
from compared
left join sections using (pair, resource_id, product, slot)
where
    sections is not null
    or was.amount is distinct from now.amount
    or (was.participant_id, was.charge_type) != (now.participant_id, now.charge_type);

-- Each aspect with the intervals that it rests on: its own, or the whole hour and an interval on each side.
create table aspects as
select
    *,
    list_contains(rules_reading('adjacent_hours'), aspect) as whole_hour,
    if(whole_hour, slot - slot % 12 - 1, slot) as from_slot,
    if(whole_hour, slot - slot % 12 + 12, slot) as to_slot
from (
    select
        pair,
        trading_date,
        resource_id,
        product,
        slot,
        unnest(list_distinct(aspects)) as aspect
    from changed_lines
);

create table changed_weights as
select
    pair,
    trading_date,
    participant_id,
    hour,
    coalesce(was.weight, 0) as old_weight,
    coalesce(now.weight, 0) as new_weight
from side_of('withdrawals', 'old') as was
full join side_of('withdrawals', 'new') as now using (pair, trading_date, participant_id, hour)
where old_weight != new_weight;

create table changed_withdrawals as
with was as (
    select * from side_of('delivered_energy', 'old')
    semi join changed_weights using (pair, hour)
    where withdrawn_mwh > 0
),

now as (
    select * from side_of('delivered_energy', 'new')
    semi join changed_weights using (pair, hour)
    where withdrawn_mwh > 0
)

select
    pair,
    trading_date,
    resource_id,
    slot_of(hour, "interval") as slot
from was
full join now using (pair, trading_date, resource_id, hour, "interval")
where was.withdrawn_mwh is distinct from now.withdrawn_mwh;

-- Only the inputs of these intervals are read.
create table wanted as
select
    trading_date,
    resource_id,
    slot,
    bool_or(metered) as metered
from (
    select trading_date, resource_id, unnest(generate_series(from_slot, to_slot)) as slot, aspect = 'metered' as metered
    from aspects
    union all
    select trading_date, resource_id, slot, true as metered from changed_withdrawals
    union all
    select trading_date, resource_id, unnest(generate_series(from_slot, to_slot)) as slot, aspect = 'metered' as metered
    from charge_aspects
    where not by_rule
)
group by trading_date, resource_id, slot;
