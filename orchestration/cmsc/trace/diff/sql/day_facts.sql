-- What one publication's days saw, for the wanted intervals. It runs in a replay's own database.
create view wanted as
select * from memory.wanted
semi join batch.days using (trading_date);

create macro hour_text(hour) as (
    case hour when 0 then 'hour 24 of the day before' when 25 then 'hour 1 of the day after' else 'hour ' || hour end
);
create macro slot_text(slot) as (hour_text((slot + 12) // 12) || ' interval ' || interval_of(slot + 12));

create table seen as
with needed_readings as (
    select distinct
        wanted.trading_date,
        wanted.resource_id,
        wanted.slot as used_slot,
        paths.meter_id,
        -- An estimate also rests on the readings at each end of its gap.
        unnest(list_distinct([wanted.slot, gaps.from_slot - 1, gaps.to_slot + 1])) as slot
    from wanted
    inner join meter_paths as paths using (trading_date, resource_id)
    left join meter_gaps as gaps
        on
            paths.trading_date = gaps.trading_date and paths.meter_id = gaps.meter_id
            and gaps.estimated and wanted.slot between gaps.from_slot and gaps.to_slot
    where wanted.metered
),

readings as (
    select meter_id, trading_date, slot, injected_kwh, withdrawn_kwh, file_line, other_file_line from stg_meters
    union all by name
    select meter_id, trading_date, slot, injected_kwh, withdrawn_kwh from estimated_readings
),

interties as (
    select resource_id from stg_resources
    where kind in ('import', 'export')
),

schedules as (
    select * from stg_schedules
    semi join wanted using (trading_date, resource_id, slot)
    union all by name
    select *, 'energy' as product from stg_adjacent_schedules
    semi join wanted using (trading_date, resource_id, slot)
),

offers as (
    select resource_id, trading_date, hour, product, curve, file_line from stg_offers
    union all
    select resource_id, trading_date, hour, 'energy' as product, curve, file_line from stg_adjacent_offers
)

select
    needed_readings.trading_date,
    needed_readings.resource_id,
    'reading' as cause,
    format('meter {}, {}', needed_readings.meter_id, slot_text(needed_readings.slot)) as subject,
    needed_readings.used_slot::varchar as item,
    needed_readings.used_slot as from_slot,
    needed_readings.used_slot as to_slot,
    ['metered'] as acts_on,
    coalesce(
        trimmed(readings.injected_kwh) || ' kWh in, ' || trimmed(readings.withdrawn_kwh) || ' out'
        || if(readings.file_line is null, ', estimated', ''),
        'no reading'
    ) as value,
    readings.file_line,
    readings.other_file_line
from needed_readings
left join readings using (trading_date, meter_id, slot)
union all by name
select distinct
    hops.trading_date,
    hops.resource_id,
    'link' as cause,
    format('link {} ← {}', links.point_id, links.meter_id) as subject,
    ['metered'] as acts_on,
    format('weight {}, mec {}, loss {} %', trimmed(links.weight), trimmed(links.mec), trimmed(links.loss_pct)) as value,
    links.file_line
from (select trading_date, resource_id, unnest(places) as file_line from meter_paths) as hops
inner join stg_totalization as links using (trading_date, file_line)
union all by name
select
    wanted.trading_date,
    wanted.resource_id,
    prices.product,
    'price' as cause,
    format('{} price, {}', prices.product, slot_text(prices.slot)) as subject,
    prices.slot as from_slot,
    prices.slot as to_slot,
    ['price'] as acts_on,
    prices.price::varchar as value,
    prices.file_line
from wanted
inner join stg_resources using (trading_date, resource_id)
inner join stg_prices as prices using (trading_date, slot, zone)
union all by name
select
    trading_date,
    resource_id,
    product,
    'schedule' as cause,
    format('{} schedule, {}', product, slot_text(slot)) as subject,
    slot as from_slot,
    slot as to_slot,
    ['schedule'] || rules_reading('reason_codes') || rules_reading('predispatch')
    || if(product = 'energy', rules_reading('adjacent_hours'), [])
    || if(resource_id in (select interties.resource_id from interties), ['transaction'], []) as acts_on,
    concat_ws(
        ', ', 'M ' || trimmed(market_mw), 'D ' || trimmed(dispatch_mw), 'pre-dispatch ' || trimmed(predispatch_mw),
        'actual ' || trimmed(actual_mw), 'reason ' || reason_code
    ) as value,
    file_line,
    other_file_line
from schedules
union all by name
select
    trading_date,
    resource_id,
    product,
    'offer' as cause,
    format('{} curve, {}', product, hour_text(hour)) as subject,
    slot_of(hour, 1) as from_slot,
    slot_of(hour, 12) as to_slot,
    ['curve'] || if(product = 'energy', rules_reading('adjacent_hours'), []) as acts_on,
    curve_text(curve) as value,
    file_line
from offers
semi join (select trading_date, resource_id, (slot + 12) // 12 as "hour" from wanted)
    using (trading_date, resource_id, hour)
union all by name
select distinct
    events.trading_date,
    events.resource_id,
    original.product,
    'offer' as cause,
    format('energy curve of {}, hour {}', original.resource_id, original.hour) as subject,
    'original' as item,
    slot_of(original.hour, 1) as from_slot,
    slot_of(original.hour, 12) as to_slot,
    rules_reading('original_offer') as acts_on,
    curve_text(original.curve) as value,
    original.file_line
from stg_events as events
inner join stg_offers as original
    on events.trading_date = original.trading_date and events.original_resource_id = original.resource_id
where original.product = 'energy' and original.hour between hour_of(events.from_slot) and hour_of(events.to_slot)
union all by name
select
    events.trading_date,
    events.resource_id,
    'event' as cause,
    format('event {} from {}', events.kind, time_of(events.from_slot)) as subject,
    events.from_slot,
    events.to_slot,
    [kinds.section] as acts_on,
    concat(
        ', ' || trimmed(events.mw) || ' MW', ', price ' || events.price, ', original ' || events.original_resource_id,
        ', case ' || events.case_id
    ) as effect,
    'to ' || time_of(events.to_slot) || effect as value,
    events.file_line
from stg_events as events
inner join event_kinds as kinds using (kind)
union all by name
select
    trading_date,
    resource_id,
    'factor' as cause,
    'conversion factor' as subject,
    ['conversion'] as acts_on,
    concat_ws(' ', method, trimmed(stg_dmp_factors.value) || if(method = 'loss', ' %', '')) as value,
    file_line
from stg_dmp_factors
union all by name
select
    trading_date,
    resource_id,
    'resource' as cause,
    unnest(['owner', 'kind', 'zone', 'minimum loading point']) as subject,
    unnest([
        ['owner'], ['kind'], ['price'] || rules_reading('zone'), rules_reading('minimum_loading_point')
    ]) as acts_on,
    unnest([participant_id, kind, zone, trimmed(mlp_mw)]) as value,
    file_line
from stg_resources
union all by name
select
    trading_date,
    resource_id,
    participant_id,
    'adjustment' as cause,
    'adjustment' as subject,
    concat(charge_type, ' ', comment) as item,
    amount::varchar as value,
    file_line
from stg_adjustments
union all by name
select
    trading_date,
    'market total' as cause,
    format('market totals, hour {}', hour) as subject,
    slot_of(hour, 1) as from_slot,
    format('CMSC {}, {} MWh', cmsc_amount::varchar, trimmed(withdrawn_mwh)) as value,
    file_line
from stg_market_totals;
