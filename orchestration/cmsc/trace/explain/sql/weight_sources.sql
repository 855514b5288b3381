-- The rows behind the weights of the resources that are left in `stg_resources`.
with paths as (
    select distinct
        resource_id,
        meter_id
    from meter_paths
    semi join withdrawals on meter_paths.resource_id = withdrawals.participant_id
),

cited as (
    select
        paths.resource_id,
        'meter ' || meter_id as what,
        cite_span(given.file_line, given.heading, slot) as source
    from paths
    inner join inputs.meters as given using (meter_id)
    inner join stg_meters as used using (meter_id, slot)
    where given.file_line in (used.file_line, used.other_file_line)
    group by paths.resource_id, meter_id, file_name(given.file_line)
    union all
    select
        resource_id,
        'its dispatch' as what,
        cite_span(used.file_line, null, used.slot) as source
    from stg_schedules as used
    where used.product = 'energy' and used.dispatch_mw > 0
    group by resource_id, file_name(used.file_line)
)

select * from cited
order by resource_id, what, source
