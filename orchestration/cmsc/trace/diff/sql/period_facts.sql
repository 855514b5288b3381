-- What one publication's close saw. It runs in a replay's own database.
create table seen as
with closing as (select max(trading_date) as last_day from batch.days)

select
    closing.last_day as trading_date,
    'case' as cause,
    'case ' || case_id || if(stg_cases.trading_date < closing.last_day, ', at the close before', '') as subject,
    case_id as item,
    amount::varchar as effect,
    coalesce('determined on ' || determined_on || coalesce(' at ' || amount, ''), 'not determined') as value,
    file_line,
    null::bigint as other_file_line
from stg_cases
cross join closing
where stg_cases.trading_date = closing.last_day or stg_cases.determined_on <= stg_cases.trading_date
union all by name
select
    trading_date,
    participant_id,
    'period amount' as cause,
    concat_ws(', ', 'item ' || section, participant_id, comment) as subject,
    coalesce(comment, 'Item ' || section) as item,
    [section] as acts_on,
    amount::varchar as value,
    file_line
from stg_period_amounts
semi join closing on stg_period_amounts.trading_date = closing.last_day;
