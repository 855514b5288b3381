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

-- The lines that 3.5.10 reaches on their day.
create or replace temp view constrained_off_interties as
select lines.*
from lines_with_curves as lines
inner join batch.rules as rules using (trading_date)
where
    lines.kind in ('import', 'export')
    and lines.dispatch_mw < lines.market_mw
    and case rules.predispatch_cut_scope
        when 'all' then true
        when 'designated' then lines.kind = 'import' and list_contains(rules.designated_zones, lines.zone)
    end;
