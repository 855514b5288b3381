select * from inputs.dmp_factors
qualify row_number() over (partition by resource_id, valid_from order by received desc nulls last) = 1
order by valid_from
