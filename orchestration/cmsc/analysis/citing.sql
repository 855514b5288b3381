-- Where a row came from.
create or replace macro cite(place) as (file_name(place) || ', line ' || line_of(place));

-- Several rows: the first and the last of them.
create or replace macro cite_all(places) as (
    case
        when list_min(places) = list_max(places) then cite(list_min(places))
        when file_name(list_min(places)) = file_name(list_max(places))
            then cite(list_min(places)) || ' to ' || line_of(list_max(places))
        else cite(list_min(places)) || ' to ' || cite(list_max(places))
    end
);
