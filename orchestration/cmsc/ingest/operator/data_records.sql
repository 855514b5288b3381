-- Each record's fields, with those that several types share under one name. Field 1 is the type.
with split as (
    select
        line,
        list_transform(string_split(text, '|'), lambda field: trim(field, E' \t"')) as fields,
        fields[1] as type,
        line = max(line) over () as is_unended
    from lines
),

named as (
    select
        *,
        if(type in ('S', 'V'), fields[2], null) as location,
        case type when 'P' then fields[2] when 'S' then fields[5] end as kind,
        ['energy', '10S', '10N', '30R'][list_position([1, 2, 3, 4], try_cast(fields[6] as integer))] as product,
        if(type in ('H', 'P'), fields[3], fields[7]) as day,
        if(type = 'P', fields[4], fields[8]) as "hour",
        -- Interval 0 is the whole hour. A blank one is not, so it gets a text that is refused.
        if(type = 'P', fields[5], fields[9]) as given_interval,
        regexp_replace(coalesce(nullif(given_interval, ''), 'blank'), '^0+$', '') as "interval",
        if(type = 'S', fields[13], fields[5]) as tie_zone,
        case type when 'H' then 7 when 'P' then 7 when 'S' then 15 when 'V' then 10 end as fields_needed
    from split
    where array_to_string(fields, '') != ''
)

select
    named.*,
    settings.day as file_day,
    case
        when len(named.fields) < named.fields_needed then 'short'
        when named.type = 'H' then 'header'
        when named.type = 'P' and named.kind = 'R' then 'price'
        when named.type = 'P' and named.kind in ('H', 'P') then 'price that does not settle'
        when named.type = 'S' and named.kind in ('M', 'D', 'P') and named.product is not null then 'schedule'
        when named.type = 'V' and named.product is not null then 'curve'
        else 'other'
    end as role
from named
cross join settings
