-- A resource has an incident on one day in twelve, by day, when prices are well above zero.
create table incidents as
with choices as (
    select
        profile,
        list(incident order by incident) as kinds
    from incident_kinds
    group by profile
)

select
    resource_no,
    trading_date,
    draw('incident hour', resource_no, day_no, 9, 20) as hour,
    list_extract(kinds, draw('incident kind', resource_no, day_no, 1, len(kinds))) as incident,
    'determined' as case_state
from traders
inner join choices on coalesce(traders.fuel, traders.kind) = choices.profile
cross join days
where draw('incident', resource_no, day_no, 1, 12) = 1;
