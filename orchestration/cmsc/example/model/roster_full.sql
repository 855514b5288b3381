-- Each block of 750 has 240 generators, 30 loads, 15 imports, 15 exports and 450 other delivery points.
-- Its 1,500 meters are 2 a generator or load, 1 a station of two generators, and 840 at the other points.
create table roster as
with numbered as (
    select
        resource_no,
        (resource_no - 1) % 750 + 1 as place,
        case
            when place <= 240 then 'generator'
            when place <= 270 then 'load'
            when place <= 285 then 'import'
            when place <= 300 then 'export'
            else 'non_dispatchable'
        end as kind,
        (resource_no + 1) // 2 as station_no,
        case
            when kind != 'generator' then null
            when station_no % 20 = 0 then 'nuclear'
            when station_no % 20 <= 9 then 'hydro'
            when station_no % 20 <= 15 then 'gas'
            when station_no % 20 <= 18 then 'wind'
            else 'biofuel'
        end as fuel,
        printf('%04d', resource_no) as digits
    from generate_series(1, 750 * getvariable('scale')) as series (resource_no)
),

profiles (profile, letter, least_mw, most_mw, least_cents, most_cents, spread_cents, most_pairs) as (
    values
    ('nuclear', 'G', 500, 880, -6000, -2000, 3000, 4),
    ('hydro', 'G', 20, 130, -300, 1800, 3000, 20),
    ('gas', 'G', 50, 250, 2200, 4200, 2500, 20),
    ('wind', 'G', 20, 100, -2000, -300, 1000, 3),
    ('biofuel', 'G', 20, 60, 3000, 5500, 2000, 8),
    ('load', 'L', 20, 90, 12000, 30000, 6000, 6),
    ('import', 'I', 50, 200, 500, 3500, 2000, 10),
    ('export', 'X', 50, 250, 3000, 6000, 2500, 10),
    ('non_dispatchable', 'D', 5, 80, 0, 0, 0, 2)
)

select
    letter || digits as resource_id,
    printf('P%03d', case
        when kind = 'generator' then draw('owner', station_no, 0, 1, 20)
        when kind = 'load' then draw('owner', resource_no, 0, 21, 28)
        when kind = 'non_dispatchable' then draw('owner', resource_no, 0, 35, 60)
        else draw('owner', resource_no, 0, 29, 34)
    end) as participant_id,
    kind,
    case
        when kind in ('import', 'export')
            then list_extract(['MBSI', 'MISI', 'MNSI', 'NYSI', 'PQAT'], place % 5 + 1)
        else 'ONZN'
    end as zone,
    'Synthetic ' || replace(profile, '_', '-') || ' ' || resource_no as name,
    fuel,
    draw('capacity', resource_no, 0, least_mw, most_mw) as capacity_mw,
    draw('cost', resource_no, 0, least_cents, most_cents) as first_cents,
    draw('pairs', resource_no, 0, 2, most_pairs) as pairs,
    spread_cents // pairs as step_cents,
    case
        when kind in ('import', 'export') then 0
        when place > 690 then 1
        else 2
    end as meters,
    if(kind = 'generator', printf('S%03d', station_no), null) as station,
    if(place <= 270, list_extract(['loss', 'loss', 'correlation', null], place % 4 + 1), null) as dmp_method,
    if(fuel in ('hydro', 'gas'), list_extract(['10S', '10N', '30R'], place % 24 + 1), null) as reserve,
    resource_no,
    'M' || digits as meter_stem,
    kind = 'generator' and place % 60 = 3 as has_telemetry
from numbered
inner join profiles on coalesce(numbered.fuel, numbered.kind) = profiles.profile;
