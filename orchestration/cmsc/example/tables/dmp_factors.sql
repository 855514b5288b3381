select
    resource_id,
    dmp_method as method,
    case dmp_method
        when 'loss' then (draw('factor', resource_no, 0, 40, 120) * 0.01)::varchar
        else (draw('factor', resource_no, 0, 988000, 996000) * 0.000001)::varchar
    end as value
from roster
where dmp_method is not null
order by resource_no
