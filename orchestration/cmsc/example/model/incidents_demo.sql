create table incidents as
select
    roster.resource_no,
    script.* exclude (resource_id)
from (
    values
    ('GULL-WIND', date '2012-09-29', 10, 'negative_offer', null),
    ('BIRCH-GAS1', date '2012-09-29', 12, 'mlp_offer_raised', 'determined'),
    ('ANVIL-STEEL', date '2012-09-29', 15, 'own_limitation', null),
    ('IMPORT-NY', date '2012-09-29', 17, 'outside_cut', null),
    ('OTTER-HYDRO', date '2012-09-30', 9, 'meter_gap', null),
    ('BIRCH-GAS2', date '2012-09-30', 11, 'next_day_mlp', null),
    ('OTTER-HYDRO', date '2012-09-30', 14, 'safety_or_law', 'determined'),
    ('IMPORT-NY', date '2012-09-30', 18, 'linked_wheel', null),
    ('BIRCH-GAS1', date '2012-10-01', 9, 'related_fuel', 'determined'),
    ('IMPORT-MB', date '2012-10-01', 11, 'predispatch_cut', null),
    ('SPRUCE-MILL', date '2012-10-01', 13, 'bid_change', null),
    ('OTTER-HYDRO', date '2012-10-01', 15, 'meter_correction', null),
    ('EXPORT-MI', date '2012-10-01', 19, 'net_interchange_limit', null),
    ('BIRCH-GAS2', date '2012-10-02', 10, 'replacement_energy', null),
    ('BIRCH-GAS1', date '2012-10-02', 16, 'mlp_offer_raised', 'open'),
    ('OTTER-HYDRO', date '2012-10-02', 18, 'safety_or_law', null)
) as script (resource_id, trading_date, hour, incident, case_state)
inner join roster on script.resource_id = roster.resource_id;

insert into leads values
-- offer_raised: it is dispatched on at a low offer, starts an hour late, and by then offers more.
('BIRCH-GAS2', date '2012-09-30', 3, 1200, null, 100),
-- ramp_down: it offered less before the hours in which it ramps to zero.
('BIRCH-GAS1', date '2012-09-30', 4, 1500, null, null),
-- unmarked_wheel: the same MW as EXPORT-MI, which has the same owner.
('IMPORT-NY', date '2012-10-02', 1, 100, 1775, 1775);
