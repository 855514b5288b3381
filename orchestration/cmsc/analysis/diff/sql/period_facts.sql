-- What one publication's close saw. It runs in a replay's own database.
create table seen as
select
    trading_date,
    'case' as cause,
    'case ' || case_id as subject,
    case_id as item,
    amount::varchar as effect,
    coalesce('determined on ' || determined_on || coalesce(' at ' || amount, ''), 'not determined') as value,
    place
from stg_cases
union all by name
select
    trading_date,
    participant_id,
    'period amount' as cause,
    concat_ws(', ', 'item ' || section, participant_id, comment) as subject,
    coalesce(comment, 'Item ' || section) as item,
    [section] as acts_on,
    amount::varchar as value,
    place
from stg_period_amounts;
