with events as (
    select
        events.*,
        kinds.section,
        kinds.resource_kinds,
        kinds.needs,
        resources.kind as resource_kind,
        resources.mlp_mw
    from stg_events as events
    inner join event_kinds as kinds using (kind)
    inner join stg_resources as resources using (resource_id, trading_date)
),

needed as (
    select
        *,
        unnest(needs) as need
    from events
    where list_contains(resource_kinds, resource_kind)
)

select
    trading_date,
    file_line,
    'kind' as column_name,
    format(
        'the event {} ({}) is for {} resources, but the kind of {} is {}',
        kind, section, array_to_string(resource_kinds, ' or '), resource_id, resource_kind
    ) as cause,
    'Correct the resource or the kind of event' as remedy
from events
where not list_contains(resource_kinds, resource_kind)
union all
select
    trading_date,
    file_line,
    case when need = 'mlp_mw' then 'resource_id' else need end as column_name,
    format('the {} event ({}) of {} needs {}, which is blank', kind, section, resource_id, need) as cause,
    case when need = 'mlp_mw' then 'Give its minimum loading point in resources' else 'Fill it in' end as remedy
from needed
where case need
        when 'mw' then mw is null
        when 'price' then price is null
        when 'mlp_mw' then mlp_mw is null
        when 'original_resource_id' then original_resource_id is null
    end
union all
-- Overlapping events that agree count once. If they differ, no rule says which holds.
select
    later.trading_date,
    later.file_line,
    'from_hour' as column_name,
    format(
        'this {} event overlaps the one in {}, line {}, and differs from it',
        later.kind, file_name(earlier.file_line), line_of(earlier.file_line)
    ) as cause,
    'Shorten or void one of them' as remedy
from stg_events as later
inner join stg_events as earlier using (resource_id, trading_date, kind)
where
    earlier.from_slot < later.from_slot
    and later.from_slot <= earlier.to_slot
    and (earlier.mw, earlier.price, earlier.original_resource_id, earlier.case_id)
    is distinct from (later.mw, later.price, later.original_resource_id, later.case_id)
