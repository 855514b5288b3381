select
    determined.*,
    claims.resource_id,
    claims.section,
    claims.claimed,
    agreed.amount as own_part,
    cite(determined.place) as source
from determined
inner join case_claims as claims using (case_id)
left join split_pools('agreed_claimants') as agreed using (case_id, participant_id)
where claims.participant_id = getvariable('participant_id')
order by determined.case_id
