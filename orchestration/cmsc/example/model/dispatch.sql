create table staged_hours as
select
    incidents.*,
    incident_kinds.* exclude (incident),
    traders.resource_id,
    traders.participant_id,
    case
        when incident_kinds.needs_case and incidents.case_state is not null
            then traders.resource_id || strftime(incidents.trading_date, '-%Y%m%d')
    end as case_id
from incidents
inner join incident_kinds using (incident)
inner join traders using (resource_no);

-- About $40 at the peak, and now and then below zero at night.
create view hourly_prices as
select
    *,
    (demand_pct - 58) * 95
    + draw('day price', 0, day_no, -500, 500)
    + draw('hour price', 0, hour_no, -300, 300) as hour_cents
from hours;

create macro ontario_cents(hour_cents, hour_no, twelfth) as
hour_cents + draw('interval price', twelfth, hour_no, -250, 250);

-- Congestion lasts an hour, and touches a quarter of them.
create view trader_hours as
select
    traders.* exclude (first_cents),
    hourly_prices.*,
    staged_hours.incident,
    staged_hours.market_pct,
    staged_hours.dispatch_pct,
    coalesce(
        staged_hours.first_cents,
        traders.first_cents + if(kind = 'load', 0, draw('fuel cost', resource_no, day_no, -150, 150))
    ) as first_cents,
    draw('congested', resource_no, hour_no, 1, 4) = 1 as congested,
    if(congested, draw('moved', resource_no, hour_no, 5, 30), 0) as moved_pct,
    draw('moved up', resource_no, hour_no, 1, 3) = 1 as moved_up
from traders
cross join hourly_prices
left join staged_hours using (resource_no, trading_date, hour);

-- The market schedule takes each pair that is in the money. Interties are scheduled by the hour.
create view energy_schedules as
with cleared as (
    select
        *,
        hour_no * 12 + twelfths.interval as interval_no,
        capacity_mw * 10 as capacity_tenths,
        if(meters = 0, hour_cents, ontario_cents(hour_cents, hour_no, twelfths.interval)) as cents,
        side * (cents - first_cents) as margin_cents,
        if(margin_cents < 0, 0, least(margin_cents // step_cents + 1, pairs)) as pairs_cleared,
        capacity_tenths * pairs_cleared // pairs as cleared_tenths,
        coalesce(capacity_tenths * market_pct // 100, cleared_tenths) as market_tenths,
        capacity_tenths * moved_pct // 100 as moved_tenths
    from trader_hours
    cross join twelfths
)

select
    *,
    case
        when incident is not null then capacity_tenths * dispatch_pct // 100
        when market_tenths < moved_tenths then market_tenths + moved_tenths
        when moved_up and market_tenths + moved_tenths <= capacity_tenths then market_tenths + moved_tenths
        else market_tenths - moved_tenths
    end as dispatch_tenths
from cleared;
