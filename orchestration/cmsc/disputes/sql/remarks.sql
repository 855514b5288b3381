create temp macro counted(number, noun) as (format('{:,} {}{}', number, noun, if(number = 1, '', 's')));

create temp view remarks as
with skipped as (
    select
        if(len(fields) > 1 and len(record_type) between 1 and 4, format('type {}', record_type), 'no known form')
            as kind
    from records
    anti join given using (sheet, line)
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
        coalesce(sum(given.amount), 0) as stated_total,
        count(given.line) as stated_count
    from headers
    left join given using (sheet)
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
where unknown_share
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
union all
select
    5 as position,
    true as is_warning,
    format(
        '{}: field 6 is no amount in {} of charge type {}, first at line {}. The totals leave that out.',
        file, counted(count(*), 'record'), charge_type, min(line)
    ) as remark
from given
where amount is null
group by file, charge_type
union all
select
    6 as position,
    false as is_warning,
    format(
        'To check charge type {} too, set `{} = true` in your rules file, and settle again.',
        array_to_string(list_sort(list(distinct charge_type)), ', '), switch
    ) as remark
from compared
where unchecked and switch is not null
group by switch
union all
select
    7 as position,
    true as is_warning,
    format(
        'location {} is likely to be {}: {:,} of its {} stand where those of {} are missing, {:,} with the same '
        || 'amount. If so, give {} the location_id {} in resources, and settle again.',
        location, resource_id, alike, counted(lines, 'line'), resource_id, equal, resource_id, location
    ) as remark
from likely_pairs
