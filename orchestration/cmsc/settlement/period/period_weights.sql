create or replace temp table period_weights as
select
    withdrawals.participant_id,
    sum(withdrawals.weight) as weight
from withdrawals
inner join batch.days as days on last_day(withdrawals.trading_date) = days.trading_date
group by withdrawals.participant_id
