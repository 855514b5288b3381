-- An incident is one resource's hour, staged so that a rule has something to act on. It sets the first
-- price of the curve (null keeps it) and both schedules, in per cent of capacity.
create table incident_kinds as
select *
from (
    values
    ('linked_wheel', 'import', true, false, 300, 100, 40, null),
    ('net_interchange_limit', 'export', true, false, 9500, 40, 70, null),
    ('own_limitation', 'load', true, false, null, 100, 50, null),
    ('mlp_offer_raised', 'gas', true, true, 9500, 0, 70, 55.00),
    ('safety_or_law', 'hydro', true, true, 200, 100, 40, null),
    ('related_fuel', 'gas', true, true, 9500, 0, 70, 70.00),
    ('next_day_mlp', 'gas', true, false, 9500, 0, 70, null),
    ('replacement_energy', 'gas', true, false, 9500, 0, 70, null),
    ('outside_cut', 'import', false, false, 300, 100, 40, null),  -- 3.5.4
    ('predispatch_cut', 'import', false, false, 300, 100, 40, null),  -- 3.5.10
    ('bid_change', 'load', false, false, 11000, 80, 50, null),  -- 3.5.1D
    ('negative_offer', 'wind', false, false, -20000, 100, 30, null),  -- 3.5.6
    ('meter_gap', 'hydro', false, false, 200, 100, 50, null),
    ('meter_correction', 'hydro', false, false, 200, 100, 50, null)
) as kinds (incident, profile, is_event, needs_case, first_cents, market_pct, dispatch_pct, event_price);

-- A lead is an hour whose offer or schedules are written otherwise than the model has them, so that a screen finds
-- something. Null keeps a value, and the meters stay as they are.
create table leads (
    resource_id varchar,
    trading_date date,
    hour integer,
    offer_cents integer,
    stated_market_tenths integer,
    stated_dispatch_tenths integer
);
