select
    kind = 'generator' and product = 'energy' and list_contains(getvariable('study_fuels'), lower(fuel)) as studied,
    issued_dispatch_mw > issued_market_mw as is_on,
    sum(amount) as amount
from cmsc_lines
group by studied, is_on
