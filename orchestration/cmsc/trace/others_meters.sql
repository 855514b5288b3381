-- A meter is shared by the participants whose resources take a part of it. One who only subtracts it has no part.
with parts as (
    select
        paths.meter_id,
        resources.participant_id = getvariable('participant') as is_own
    from meter_paths as paths
    inner join stg_resources as resources using (resource_id)
    group by paths.meter_id, resource_id, is_own
    having sum(paths.injection) > 0
)

select meter_id from parts
group by meter_id
having not bool_or(is_own)
