-- Each event that names a case, with the dates on which it is its key's latest revision.
with revisions as (
    select
        *,
        coalesce(received, date '0001-01-01') as since,
        lead(since, 1, date '9999-12-31') over (
            partition by resource_id, trading_date, kind, from_hour, from_interval order by since
        ) as superseded
    from inputs.events
)

select
    case_id,
    trading_date,
    since,
    superseded
from revisions
where case_id is not null and not void
