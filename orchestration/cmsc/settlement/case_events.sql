-- The events whose recovery needs a case (3.5.6E).
create or replace temp view case_events as
select
    events.trading_date,
    resources.participant_id,
    events.resource_id,
    kinds.section,
    events.case_id,
    hour_of(events.from_slot) as from_hour,
    interval_of(events.from_slot) as from_interval,
    hour_of(events.to_slot) as to_hour,
    interval_of(events.to_slot) as to_interval,
    file_name(events.file_line) as file,
    line_of(events.file_line) as line
from stg_events as events
inner join event_kinds as kinds using (kind)
inner join stg_resources as resources using (resource_id, trading_date)
where kinds.needs_case;
