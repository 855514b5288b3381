-- 3.5.2: a line for each resource, product and interval whose two schedules differ as issued.
create or replace temp table differing as
select
    *,
    hour_of(slot) as "hour",
    interval_of(slot) as "interval"
from converted_schedules
where issued_market_mw != issued_dispatch_mw;

-- The large tables are narrowed by hour, since there are far fewer hours than lines to join to.
create or replace temp table differing_hours as
select distinct resource_id, trading_date, hour, product from differing;

-- The curves that lines use. They are picked by `file_line`, as a join would have DuckDB convert every curve first.
create or replace temp table curves as
with needed as (
    select stg_offers.file_line from stg_offers
    semi join differing_hours using (resource_id, trading_date, hour, product)
)

select * from converted_offers
where file_line in (select needed.file_line from needed);

create or replace temp table credits as
with metered as (
    select * from delivered_energy
    semi join differing_hours using (resource_id, trading_date, hour)
),

priced as (
    select
        differing.* exclude (actual_mw),
        resources.participant_id,
        resources.kind,
        resources.zone,
        resources.fuel,
        resources.tie_point_id,
        prices.price,
        prices.hourly_report,
        case when differing.product = 'energy' and resources.kind in ('load', 'export') then -1 else 1 end as side,
        case
            when differing.product != 'energy' then coalesce(differing.actual_mw, differing.dispatch_mw)
            when resources.kind in ('import', 'export') then differing.dispatch_mw
            when resources.kind = 'generator' then 12 * metered.injected_mwh
            when resources.kind = 'load' then 12 * metered.withdrawn_mwh
        end as actual_mw,
        case differing.product
            when 'energy' then rules.charge_type_energy
            when '10S' then rules.charge_type_10s
            when '10N' then rules.charge_type_10n
            when '30R' then rules.charge_type_30r
        end as charge_type,
        lower_limit(
            case
                when differing.product != 'energy' then null
                when resources.kind = 'generator' then rules.price_limit_generator
                when resources.kind = 'import' then rules.price_limit_import
                when resources.kind = 'load' then rules.price_limit_load
                when resources.kind = 'export' then rules.price_limit_export
            end,
            prices.price
        ) as price_floor
    from differing
    inner join stg_resources as resources using (resource_id, trading_date)
    inner join batch.rules as rules using (trading_date)
    left join stg_prices as prices using (trading_date, slot, zone, product)
    left join metered using (resource_id, trading_date, hour, "interval")
),

limited as (
    select
        priced.*,
        curves.curve[-1].to_mw as offered_mw,
        -- A curve is in order, so its lowest price is at one end.
        case
            when least(curves.curve[1].price, curves.curve[-1].price) < priced.price_floor then priced.price_floor
        end as price_limit,
        curve_limited(curves.curve, priced.price_floor) as curve
    from priced
    left join curves using (resource_id, trading_date, hour, product)
),

profits as (
    select
        * exclude (curve),
        operating_profit(side, price, market_mw, curve) as op_market,
        operating_profit(side, price, dispatch_mw, curve) as op_dispatch,
        operating_profit(side, price, actual_mw, curve) as op_actual
    from limited
)

select
    *,
    credit_from_profits(
        followed_dispatch(market_mw, dispatch_mw, actual_mw), op_market, op_dispatch, op_actual
    ) as credit
from profits;

drop table differing;
drop table differing_hours;

-- Later steps read this view, from which a refused day's lines vanish.
create or replace temp view lines as
select
    credits.rowid as line_id,
    credits.*
from credits
semi join batch.days using (trading_date);

-- `curve` is converted but not yet limited, as a rule changes the offer before the limit applies.
create or replace temp view lines_with_curves as
select
    lines.*,
    curves.curve
from lines
inner join curves using (resource_id, trading_date, hour, product);

-- Each line that an event covers, once for each kind of event.
create or replace temp table event_lines as
select
    lines.*,
    events.kind as event_kind,
    events.mw as event_mw,
    events.price as event_price,
    events.original_resource_id,
    events.case_id,
    events.file_line as event_file_line,
    factors.factor_e11,
    factors.mlp_mw
from lines_with_curves as lines
inner join stg_events as events using (resource_id, trading_date)
inner join conversion_factors as factors using (resource_id, trading_date)
where lines.slot between events.from_slot and events.to_slot
qualify row_number() over (partition by lines.line_id, events.kind order by events.from_slot) = 1;
