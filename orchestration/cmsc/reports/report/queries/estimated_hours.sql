create temp table estimated_hours as
select distinct
    trading_date,
    hour
from delivered_energy
where estimated
