-- Notice comes on the next Tuesday, the response that Friday, and the determination a week later.
select
    case_id,
    trading_date + (7 - (isodow(trading_date) + 5) % 7)::integer as notice_received,
    if(case_state = 'determined', notice_received + 3, null) as responded_on,
    responded_on + 7 as determined_on
from staged_hours
where case_id is not null
order by case_id
