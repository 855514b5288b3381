-- An export's dispatch weighs in a share whether or not it has a line.
insert into memory.wanted
select distinct
    exports.trading_date,
    exports.resource_id,
    slot_of(weights.hour, twelve.number) as slot,
    false as metered
from stg_resources as exports
inner join memory.changed_weights as weights using (trading_date, participant_id)
cross join range(1, 13) as twelve (number)
where exports.kind = 'export'
except
select trading_date, resource_id, slot, false as metered from memory.wanted
