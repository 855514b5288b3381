create table paired_manual_lines as
select
    sides.pair,
    sides.side,
    manual_lines.*
from manual_lines
inner join sides using (trading_date, run, version)
where sides.listed and (sides.kind = 'day') = (manual_lines.kind = 'adjustment');

create table paired_uplift as
select
    sides.pair,
    sides.side,
    uplift_lines.*
from uplift_lines
inner join sides using (trading_date, run, version)
where sides.listed and sides.kind = 'day';

-- Every line whose amount differs. One that changed hands or charge type is two lines.
create table changes as
with amounts as (
    select
        pair,
        'cmsc' as kind,
        trading_date,
        hour_of(slot) as "hour",
        interval_of(slot) as "interval",
        resource_id,
        product,
        unnest(['old', 'new']) as side,
        unnest([was.participant_id, now.participant_id]) as participant_id,
        unnest([was.charge_type, now.charge_type]) as charge_type,
        unnest([was.amount, now.amount]) as amount
    from changed_lines
    where pair in (
            select sides.pair from sides
            where sides.listed
        )
    union all by name
    select
        pair, charge as kind, trading_date, hour, "interval", resource_id, line_id,
        unnest(['old', 'new']) as side,
        unnest([was.participant_id, now.participant_id]) as participant_id,
        unnest([was.charge_type, now.charge_type]) as charge_type,
        unnest([was.amount, now.amount]) as amount
    from changed_charges
    union all by name
    select pair, 'uplift' as kind, trading_date, hour, side, participant_id, charge_type, amount from paired_uplift
    union all by name
    select
        pair, kind, trading_date, resource_id, section, side, participant_id, charge_type, amount,
        if(kind = 'posting', null, comment) as comment  -- a posting's comment is no key: its cases may change
    from paired_manual_lines
),

compared as (
    select
        * exclude (side, amount),
        coalesce(sum(amount) filter (where side = 'old'), 0)::decimal(18, 2) as old_amount,
        coalesce(sum(amount) filter (where side = 'new'), 0)::decimal(18, 2) as new_amount
    from amounts
    group by all
)

select
    *,
    row_number() over () as change_id
from compared
semi join asked on coalesce(compared.participant_id = asked.only_participant, true)
where old_amount != new_amount;

-- The inputs of each side, filled by day_facts.sql and period_facts.sql.
-- `subject` names an input, and `item` tells apart two inputs with the same subject.
-- `effect` is what an event does, wherever it does it, or the amount agreed in a case.
create table facts (
    publication bigint,
    trading_date date,
    cause varchar,
    subject varchar,
    item varchar,
    resource_id varchar,
    participant_id varchar,
    product varchar,
    from_slot integer default -1,
    to_slot integer default 288,
    acts_on varchar[],
    value varchar,
    effect varchar,
    source varchar
);
