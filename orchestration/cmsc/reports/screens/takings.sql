-- What the rules take with the suggested events, less what they took as settled.
with suggestions as (
    select
        found.*,
        found.rowid as number,
        event_kinds.section
    from found
    inner join event_kinds on found.suggested_event = event_kinds.kind
),

changes as (
    select resource_id, trading_date, hour, section, amount from recoveries
    union all
    select resource_id, trading_date, hour, section, -amount as amount from stored.recoveries
)

-- Where two suggestions share an hour, each counts its own rule. What an event spares another rule from taking,
-- as a wheel does 3.5.10, is not at risk.
select coalesce(sum(changes.amount), 0)::decimal(18, 2) as taken
from suggestions
left join changes
    on
        suggestions.resource_id = changes.resource_id
        and suggestions.trading_date = changes.trading_date
        and changes.hour between suggestions.from_hour and suggestions.to_hour
        and (
            suggestions.section = changes.section
            or not list_contains((select list(distinct every.section) from suggestions as every), changes.section)
        )
group by suggestions.number
order by suggestions.number
