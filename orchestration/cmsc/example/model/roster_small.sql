-- A generator's curve rises from first_cents by step_cents a pair; a buyer's falls.
create table roster as
with named (
    place, resource_id, participant_id, kind, zone, name, fuel,
    capacity_mw, first_cents, step_cents, pairs, meters, station, dmp_method, reserve
) as (
    values
    (
        1, 'BIRCH-GAS1', 'BIRCHPOWER', 'generator', 'ONZN', 'Birch Lake unit 1', 'gas',
        240, 2600, 300, 5, 2, 'BIRCH', 'loss', '10N'
    ),
    (
        2, 'BIRCH-GAS2', 'BIRCHPOWER', 'generator', 'ONZN', 'Birch Lake unit 2', 'gas',
        180, 3100, 350, 4, 1, 'BIRCH', 'loss', '30R'
    ),
    (
        3, 'OTTER-HYDRO', 'NORTHWATER', 'generator', 'ONZN', 'Otter Chute', 'hydro',
        150, 600, 450, 6, 1, 'OTTER', 'correlation', '10S'
    ),
    (
        4, 'HERON-NUCLEAR', 'HERONENERGY', 'generator', 'ONZN', 'Heron Point', 'nuclear',
        800, -4000, 1500, 4, 2, 'HERON', 'loss', null
    ),
    (
        5, 'GULL-WIND', 'NORTHWATER', 'generator', 'ONZN', 'Gull Ridge', 'wind',
        100, -1500, 600, 2, 1, 'GULL', null, null
    ),
    (
        6, 'ANVIL-STEEL', 'ANVILWORKS', 'load', 'ONZN', 'Anvil arc furnace', null,
        120, 18000, 3000, 3, 1, null, 'loss', null
    ),
    (
        7, 'SPRUCE-MILL', 'SPRUCEPAPER', 'load', 'ONZN', 'Spruce pulp mill', null,
        60, 14000, 2500, 2, 1, null, null, null
    ),
    (
        8, 'IMPORT-MB', 'LOONTRADING', 'import', 'MBSI', 'Import from Manitoba', null,
        150, 900, 400, 3, 0, null, null, null
    ),
    (
        9, 'IMPORT-NY', 'FOXTRADING', 'import', 'NYSI', 'Import from New York', null,
        200, 2400, 500, 3, 0, null, null, null
    ),
    (
        10, 'EXPORT-MI', 'FOXTRADING', 'export', 'MISI', 'Export to Michigan', null,
        250, 4800, 600, 4, 0, null, null, null
    ),
    (
        11, 'MAPLE-CITY', 'MAPLEHYDRO', 'non_dispatchable', 'ONZN', 'City of Maple Bay', null,
        900, 0, 0, 0, 2, null, null, null
    ),
    (
        12, 'CEDAR-TOWN', 'CEDARHYDRO', 'non_dispatchable', 'ONZN', 'Town of Cedar Mills', null,
        260, 0, 0, 0, 1, null, null, null
    )
),

copies as (
    select
        copy_no,
        if(copy_no = 1, '', '-' || copy_no) as suffix
    from generate_series(1, getvariable('scale')) as series (copy_no)
)

select
    named.* exclude (place) replace (
        named.resource_id || copies.suffix as resource_id,
        named.station || copies.suffix as station
    ),
    (copies.copy_no - 1) * 12 + named.place as resource_no,
    named.resource_id || copies.suffix || '-M' as meter_stem,
    named.kind = 'generator' as has_telemetry
from named
cross join copies;
