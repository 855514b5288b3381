-- Each distinct set of links, with the days that have it. A resource that is not valid has no links.
with links as (
    select
        links.*,
        resources.resource_id is not null as from_resource
    from stg_totalization as links
    left join (select distinct resource_id, trading_date from stg_resources) as resources
        on links.point_id = resources.resource_id and links.trading_date = resources.trading_date
    where from_resource or links.point_id not in (select known.resource_id from inputs.resources as known)
),

graphs as (
    select
        min(trading_date) as trading_date,
        list(trading_date) as days
    from (
        select trading_date, list_sort(list((file_line, from_resource))) as places from links
        group by trading_date
    )
    group by places
)

select
    graphs.days,
    list(struct_pack(
        links.point_id,
        links.meter_id,
        links.from_resource,
        size := abs(links.weight)::decimal(26, 9) * links.mec,
        file := file_name(links.file_line),
        line := line_of(links.file_line)
    ) order by links.file_line) as links
from graphs
inner join links using (trading_date)
group by graphs.days
