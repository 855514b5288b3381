-- These take a line with one more separator at its end, so that every cell ends alike.
create or replace temp macro is_simply_quoted(ended, mark) as
regexp_full_match(ended, replace('(?:(?:"[^",]*"|[^",]*)[,])*', ',', mark));

create or replace temp macro is_well_quoted(ended, mark) as
regexp_full_match(ended, replace('(?:(?: *"(?:[^"]|"")*" *| *| *[^" ,][^,]*)[,])*', ',', mark));

create or replace temp macro unquoted_cells(ended, mark) as
list_transform(
    regexp_extract_all(ended, replace('(?: *"(?:[^"]|"")*" *|[^,]*)[,]', ',', mark)),
    lambda cell: case
        when prefix(ltrim(cell), '"') then replace(array_slice(trim(left(cell, -1)), 2, -2), '""', '"')
        else left(cell, -1)
    end
);

-- Null where a quote does not close on the line, or where there may be too many cells to hold.
create or replace temp macro cells_of(text, mark, most) as
case
    when strlen(text) >= most and strlen(text) - strlen(replace(text, mark, '')) >= most then null
    when not contains(text, '"') then string_split(text, mark)
    when is_simply_quoted(text || mark, mark) then string_split(replace(text, '"', ''), mark)
    when is_well_quoted(text || mark, mark) then unquoted_cells(text || mark, mark)
end;

create or replace temp macro is_filled(cell) as trim(cell, ' ' || chr(9)) != '';

-- How many cells there are up to the last that is not blank.
create or replace temp macro used_width(cells) as
case
    when cells[-1] >= '!' then len(cells)
    else len(cells) + 1 - list_position(list_transform(list_reverse(cells), lambda cell: is_filled(cell)), true)
end;
