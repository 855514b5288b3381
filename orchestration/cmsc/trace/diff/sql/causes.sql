-- A cause that is shown on a line of another day or resource says whose it is.
create macro cause_on_another_day(why, trading_date, resource_id) as (
    because(
        why.cause,
        if(why.cause = 'rule', why.subject, concat_ws(', ', resource_id, trading_date, why.subject)),
        why.old, why.new, why.source
    )
);

-- The days behind each share: an hour's own day, or a period's days.
create view share_days as
select change_id, pair as day_pair, participant_id, hour from changes
where kind = 'uplift'
union all
select changes.change_id, period_days.day_pair, changes.participant_id, null as "hour"
from changes
inner join period_days using (pair)
where changes.kind = 'share' and period_days.own_day;

-- A pool is stored only on its shares, and shares of 0.00 are not published. So any one share gives the pool.
create table changed_pools as
with shares as (
    select pair, side, 'uplift' as kind, hour, pool, total_weight from paired_uplift
    union all by name
    select pair, side, kind, section, pool, total_weight from paired_manual_lines
    where kind = 'share'
)

select
    pair,
    kind,
    hour,
    section,
    coalesce(any_value(pool) filter (where side = 'old'), 0) as old_pool,
    coalesce(any_value(pool) filter (where side = 'new'), 0) as new_pool,
    any_value(total_weight) filter (where side = 'old') as old_total,
    any_value(total_weight) filter (where side = 'new') as new_total
from shares
group by pair, kind, hour, section;

create view changed_shares as
select
    changes.*,
    pools.* exclude (pair, kind, hour, section)
from changes
inner join changed_pools as pools
    on (changes.pair, changes.kind, changes.hour, changes.section)
        is not distinct from (pools.pair, pools.kind, pools.hour, pools.section);

-- The takings that a changed posting is made of, on either side.
-- An agreed amount is split among owners by their claims, so there the others' count too.
create table posted_takings as
with agreed as (
    select list(item) as case_ids from facts
    where cause = 'case' and effect is not null
)

select
    changes.change_id,
    changes.pair as period_pair,
    takings.*,
    list_contains(takings.owners, changes.participant_id) as is_own
from changes
inner join period_days using (pair)
inner join changed_takings as takings using (resource_id, section)
cross join agreed
where
    changes.kind = 'posting' and takings.pair = period_days.day_pair and takings.takes_otherwise
    and (list_contains(takings.owners, changes.participant_id) or list_has_any(takings.case_ids, agreed.case_ids))
    and list_has_any(takings.treatments, if(period_days.own_day, ['recovered', 'case'], ['next_period', 'case']));

create table case_causes as
select distinct
    changes.change_id,
    inputs.why
from changes
inner join period_days using (pair)
inner join sides on period_days.day_pair = sides.pair
inner join case_events using (resource_id, section, participant_id, run, version)
inner join input_causes as inputs on changes.pair = inputs.pair and case_events.case_id = inputs.item
where changes.kind = 'posting' and case_events.trading_date = sides.trading_date and inputs.cause = 'case';

create table charge_causes as
select aspects.line_id, inputs.why
from charge_aspects as aspects
inner join input_causes as inputs using (pair, resource_id)
where
    list_contains(inputs.acts_on, aspects.aspect) and coalesce(inputs.product = aspects.product, true)
    and inputs.from_slot <= aspects.to_slot and aspects.from_slot <= inputs.to_slot
union
select aspects.line_id, rules.why
from charge_aspects as aspects
inner join rule_causes as rules using (pair)
where list_contains(rules.acts_on, aspects.aspect)
union
-- A desk's own query may have read the rows of any resource, so only its result is certain.
select
    line_id,
    because(
        'query', 'the quantity and price that its query gave',
        trimmed(was['quantity']) || ' at ' || trimmed(was['price']),
        trimmed(now['quantity']) || ' at ' || trimmed(now['price']), null
    ) as why
from changed_charges
where product is null and not by_rule and was['amount'] is distinct from now['amount'];

create table causes as
select changes.change_id, charge_causes.why
from changes
inner join charge_causes using (line_id)
union
select changes.change_id, line_causes.why
from changes
inner join line_causes using (pair, resource_id, product)
where changes.kind = 'cmsc' and line_causes.slot = slot_of(changes.hour, changes."interval")
union
-- Of what changed another owner's claim, only prices and rules are this one's to see.
select
    takings.change_id,
    if(
        takings.is_own or line_causes.why['cause'] in ('price', 'rule'),
        cause_on_another_day(line_causes.why, takings.trading_date, null),
        because('pool', 'the claim of another owner in its case', 'as it was', 'changed', null)
    ) as why
from posted_takings as takings
inner join line_causes using (pair, resource_id, product, slot)
union
select change_id, why from case_causes
union
-- A day that only one close was made on, unless it is there for a case that has changed.
select days.change_id, because('day', unpaired.trading_date, unpaired.old_value, unpaired.new_value, null) as why
from (
    select change_id, day_pair from share_days
    union all
    select change_id, pair from posted_takings
    anti join case_causes using (change_id)
) as days
inner join unpaired_days as unpaired on days.day_pair = unpaired.pair
union
select change_id, because('pool', 'share of a pool that changed', old_pool, new_pool, null) as why
from changed_shares
where old_pool != new_pool
union
select change_id, because('weight', 'the market''s withdrawals', trimmed(old_total), trimmed(new_total), null) as why
from changed_shares
where old_total != new_total
union
select days.change_id, cause_on_another_day(weights.why, weights.trading_date, weights.resource_id) as why
from share_days as days
inner join weight_causes as weights on days.day_pair = weights.pair and days.participant_id = weights.participant_id
where coalesce(days.hour = weights.hour, true)
union
-- Weights may move between others and leave the total as it was, yet hand a cent left over elsewhere.
select days.change_id, because('weight', 'the weights of others', 'as they were', 'shared differently', null) as why
from share_days as days
semi join changed_weights as weights on days.day_pair = weights.pair and coalesce(days.hour = weights.hour, true)
semi join changed_shares as shares
    on days.change_id = shares.change_id and shares.old_pool = shares.new_pool and shares.old_total = shares.new_total
where days.change_id not in (
        select own.change_id from share_days as own
        semi join changed_weights as moved
            on
                own.day_pair = moved.pair and own.participant_id = moved.participant_id
                and coalesce(own.hour = moved.hour, true)
    )
union
select changes.change_id, inputs.why
from changes
inner join input_causes as inputs using (pair)
where
    inputs.cause in ('period amount', 'adjustment', 'market total')
    and case changes.kind
        when 'share' then list_contains(inputs.acts_on, changes.section)
        when 'counterparty'
            then
                list_contains(inputs.acts_on, changes.section)
                and (inputs.participant_id, inputs.item) = (changes.participant_id, changes.comment)
        when 'adjustment'
            then
                (inputs.participant_id, inputs.resource_id, inputs.item) is not distinct from
                (changes.participant_id, changes.resource_id, concat(changes.charge_type, ' ', changes.comment))
        when 'uplift' then inputs.cause = 'market total' and inputs.from_slot = slot_of(changes.hour, 1)
    end
union
select changes.change_id, rules.why
from changes
inner join rule_causes as rules using (pair)
where list_contains(rules.acts_on, changes.kind);
