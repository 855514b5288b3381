select
    determined.*,
    claims.participant_id,
    claims.resource_id,
    claims.section,
    claims.claimed,
    takings.amount as own_part,
    cite(determined.file_line) as source
from determined
inner join case_claims as claims using (case_id, given_back)
left join case_takings as takings using (case_id, given_back, participant_id)
order by determined.case_id asc, determined.given_back desc
