create temp macro counted(number, noun) as (format('{:,} {}{}', number, noun, if(number = 1, '', 's')));

create temp view remarks as
with skipped as (
    select
        case
            when charge_type is not null then format('charge type {} ({})', charge_type, record_type)
            when len(fields) > 1 and len(record_type) between 1 and 4 then format('type {}', record_type)
            else 'no known form'
        end as kind
    from records
    anti join stated using (sheet, line)
    anti join headers using (sheet, line)
    where record_type != 'SC' or sheet not in (select ours.sheet from headers as ours)
),

skipped_kinds as (
    select format('{:,} of {}', count(*), kind) as told, count(*) as records from skipped
    group by kind
),

sheets as (
    select
        headers.file,
        headers.line,
        headers.total,
        headers.record_count,
        coalesce(sum(stated.amount), 0) as stated_total,
        count(stated.line) as stated_count
    from headers
    left join stated using (sheet)
    group by all
)

select
    1 as position,
    false as is_warning,
    format('Skipped {}: {}.', counted(sum(records)::bigint, 'record'), string_agg(told, ', ' order by told)) as remark
from skipped_kinds
having count(*) > 0
union all
select
    2 as position,
    false as is_warning,
    format('Within the tolerance: {}, net {}.', counted(count(*), 'line'), sum(difference)::varchar) as remark
from compared
where difference != 0 and not (amount_differs or tax_differs or unchecked)
having count(*) > 0
union all
select
    3 as position,
    true as is_warning,
    format(
        '{} of charge type {}, {} in all, could not be checked: the run is of own data, and lacks the market''s '
        || 'totals or pool. Add market_totals and period_amounts.',
        counted(count(*), 'line'), charge_type, sum(difference)::varchar
    ) as remark
from compared
where unchecked
group by charge_type
union all
select
    4 as position,
    true as is_warning,
    format(
        '{}, line {}: the header says {} in {}, but {} follow in {}.',
        file, line, total::varchar, counted(record_count, 'line'), stated_total::varchar, counted(stated_count, 'line')
    ) as remark
from sheets
where total != stated_total or record_count != stated_count
