create or replace temp table claims (
    line_id bigint,
    position integer,
    section varchar,
    pool varchar,
    treatment varchar,
    claim decimal(18, 2),
    case_id varchar
);

-- Only an energy line that is paid something can be recovered from.
create or replace temp view recoverable as
select
    line_id,
    trading_date
from lines
anti join exclusions using (line_id)
where product = 'energy' and credit > 0;
