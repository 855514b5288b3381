-- Where a row came from.
create or replace macro cite(file_line) as (file_name(file_line) || ', line ' || line_of(file_line));

-- With the file's own column, where a layout of sources.toml gave one.
create or replace macro cite_cell(file_line, heading) as (cite(file_line) || coalesce(', column ' || heading, ''));

-- A schedule's two halves, or a reading's two channels, may come from two rows.
create or replace macro cite_both(file_line, other_file_line) as (
    cite(file_line) || coalesce(' and ' || cite(other_file_line), '')
);

-- An aggregate over rows of one file: its first and last line, and its first and last column.
create or replace macro cite_span(file_line, heading, slot) as (
    concat(
        cite(min(file_line)),
        ' to ' || line_of(nullif(max(file_line), min(file_line))),
        ', column ' || arg_min(heading, (slot, file_line)),
        ' to ' || nullif(arg_max(heading, (slot, file_line)), arg_min(heading, (slot, file_line)))
    )
);
