-- Each link of each path. The last one carries the path's coefficients.
with hops as (
    select
        *,
        unnest(places) as file_line,
        generate_subscripts(places, 1) as hop
    from meter_paths
)

select
    links.point_id,
    links.meter_id,
    links.weight,
    links.mec,
    links.loss_pct,
    if(hops.hop = len(hops.places), hops.injection, null) as injection,
    if(hops.hop = len(hops.places), hops.withdrawal, null) as withdrawal,
    cite(links.file_line) as source
from hops
inner join stg_totalization as links using (file_line)
order by hops.route, hops.hop
