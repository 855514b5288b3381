-- DuckDB's casts would take `1e3`, `1_000` and an hour of 1.5, so each form is matched first.
create temp macro whole_field(cell) as (if(regexp_full_match(cell, '\+?\d{1,9}(\.0*)?'), try_cast(cell as int), null));

create temp macro number_field(cell) as (
    if(regexp_full_match(cell, '[+-]?(\d+\.?\d*|\.\d+)'), try_cast(cell as decimal(18, 3)), null)
);

create temp macro cents_field(cell) as (
    if(regexp_full_match(cell, '[+-]?(\d+(\.\d{0,2}0*)?|\.\d\d?0*)'), try_cast(cell as decimal(18, 2)), null)
);

create temp macro date_field(cell) as (
    case
        when regexp_full_match(cell, '\d\d?-[A-Za-z]{3}-[12]\d{3}') then try_strptime(cell, '%d-%b-%Y')::date
        when regexp_full_match(cell, '[12]\d{3}-\d\d-\d\d') then try_cast(cell as date)
    end
);

-- A spreadsheet may have padded or quoted the fields.
create temp macro bare(cell) as (
    regexp_replace(regexp_replace(cell, '^[\s\pZ]+|[\s\pZ]+$', '', 'g'), '^"(.*)"$', '\1')
);

create temp table records as
with split as (
    select
        list_position(getvariable('copies'), filename) as file_number,
        string_split(content, chr(10)) as lines
    from texts
),

numbered as (
    select
        file_number,
        unnest(range(1, len(lines) + 1)) as line,
        ltrim(unnest(lines), chr(65279)) as record
    from split
),

cut as (
    select
        *,
        case
            when regexp_matches(record, '[\s\pZ"]')
                then list_transform(string_split(record, '|'), lambda cell: bare(cell))
            else string_split(record, '|')
        end as fields,
        upper(fields[1]) as record_type
    from numbered
    where regexp_matches(record, '[^\s\pZ|"]')
)

select
    list_extract(getvariable('files'), file_number) as file,
    file_number * 1000000 + count(*) filter (record_type = 'H') over (partition by file_number order by line) as sheet,
    line,
    record,
    fields,
    record_type,
    if(record_type in ('DP', 'MP'), whole_field(fields[2]), null) as charge_type,
    if(record_type in ('H', 'DP', 'MP'), date_field(fields[3]), null) as trading_date
from cut;

-- Ours names a run where the operator's has something else.
create temp table headers as
select
    file,
    sheet,
    line,
    unescaped(fields[2]) as participant_id,
    trading_date,
    lower(fields[4]) as run,
    cents_field(fields[5]) as total,
    whole_field(fields[7]) as record_count
from records
where record_type = 'H' and lower(fields[4]) in ('preliminary', 'final', 'recalculated');
