select participant_id from amounts
union
select participant_id from withdrawals
