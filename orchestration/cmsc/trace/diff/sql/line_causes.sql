create macro because(cause, subject, old_value, new_value, source) as (
    struct_pack(
        cause := cause::varchar,
        subject := subject::varchar,
        old := old_value::varchar,
        new := new_value::varchar,
        source := source::varchar
    )
);

create view input_causes as
select
    *,
    because(cause, subject, old_value, new_value, source) as why
from changed_inputs;

create view rule_causes as
select
    *,
    because('rule', subject, old_value, new_value, null) as why
from changed_rules;

create table line_causes as
select aspects.pair, aspects.resource_id, aspects.product, aspects.slot, inputs.why
from aspects
inner join input_causes as inputs using (pair, resource_id)
where
    list_contains(inputs.acts_on, aspects.aspect)
    and inputs.from_slot <= aspects.to_slot and aspects.from_slot <= inputs.to_slot
    and aspects.slot > inputs.same_to_slot
    -- A rule that reads these facts reaches from one product to the others.
    and (
        coalesce(inputs.product = aspects.product, true)
        or list_contains(rules_reading('reason_codes') || rules_reading('adjacent_hours'), aspects.aspect)
    )
union
select aspects.pair, aspects.resource_id, aspects.product, aspects.slot, rules.why
from aspects
inner join rule_causes as rules using (pair)
where list_contains(rules.acts_on, aspects.aspect);

-- Why a participant's own weight differs in an hour.
create table weight_causes as
with own as (
    select
        weights.pair,
        weights.participant_id,
        weights.hour,
        owners.kind,
        inputs.* exclude (pair, participant_id)
    from changed_weights as weights
    inner join owners using (pair, participant_id)
    inner join input_causes as inputs using (pair, resource_id)
    where inputs.from_slot <= slot_of(weights.hour, 12) and slot_of(weights.hour, 1) <= inputs.to_slot
)

select own.pair, own.participant_id, own.hour, own.trading_date, own.resource_id, own.why
from own
inner join changed_withdrawals as moved using (pair, resource_id)
where
    list_contains(own.acts_on, 'metered')
    and hour_of(moved.slot) = own.hour and moved.slot between own.from_slot and own.to_slot
union
select pair, participant_id, hour, trading_date, resource_id, why
from own
where list_has_any(acts_on, ['owner', 'kind']) or (kind = 'export' and cause = 'schedule' and product = 'energy')
union
select weights.pair, weights.participant_id, weights.hour, weights.trading_date, null as resource_id, rules.why
from changed_weights as weights
inner join rule_causes as rules using (pair)
where list_contains(rules.acts_on, 'metered');
