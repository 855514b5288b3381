-- noqa: disable=RF01
-- `was` and `now` are whole rows, whose fields the linter takes for tables.

create table changed_charges as
select
    row_number() over () as line_id, compared.pair, compared.trading_date, compared.resource_id, compared.hour,
    compared."interval", compared.charge, compared.product, compared.was, compared.now,
    ruled.aspect is not null as by_rule
from (
    select
        pair, trading_date, resource_id, hour, "interval", charge, charge_type,
        coalesce(was.product, now.product) as product, was, now
    from side_of('charge_lines', 'old') as was
    full join side_of('charge_lines', 'new') as now
        using (pair, trading_date, resource_id, hour, "interval", charge, charge_type)
    where was.amount is distinct from now.amount or was.participant_id != now.participant_id
) as compared
left join (select distinct pair, unnest(acts_on) as aspect from changed_rules) as ruled
    on compared.pair = ruled.pair and compared.charge || '_charge' = ruled.aspect
semi join sides on compared.pair = sides.pair and sides.listed;

-- A line that a rule brought in or took away rests on nothing else. A desk's own query may read any input.
create table charge_aspects as
select
    line_id, pair, trading_date, resource_id, product,
    slot_of(hour, greatest("interval", 1)) as from_slot,
    slot_of(hour, if("interval" = 0, 12, "interval")) as to_slot,
    by_rule and (was.amount is null or now.amount is null) as by_rule,
    unnest(list_distinct(
        [charge || '_charge'] || case
            when by_rule and (was.amount is null or now.amount is null) then []
            when product is null then ['metered', 'schedule', 'price', 'curve', 'owner']
            else [
                    if(was.quantity is distinct from now.quantity, if(product = 'energy', 'metered', 'schedule'), null),
                    if(was.quantity is distinct from now.quantity and product = 'energy', 'transaction', null),
                    if(was.price is distinct from now.price, 'price', null),
                    if(was.participant_id != now.participant_id, 'owner', null),
                    if(was.amount is null or now.amount is null, 'kind', null)
                ]
        end
    )) as aspect
from changed_charges;
