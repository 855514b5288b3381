-- Each trading day that a sheet is the statement of. It may have none of our charge types, and then all ours are
-- missing from it. A manual line of another type counts only on its header's day.
-- A statement may carry lines for earlier days, so a sheet that is one day's has no day before `own_day`.
create temp table sheet_days as
with sheets as (
    select
        sheet,
        any_value(trading_date) filter (record_type = 'H') as header_day,
        bool_or(record_type = 'H' and upper(fields[5]) = 'ST') and bool_and(len(fields) > 1) as is_statement,
        case
            when is_statement or sheet in (select ours.sheet from headers as ours) then header_day
            when count(distinct trading_date) filter (record_type = 'DP') <= 1
                then coalesce(any_value(trading_date) filter (record_type = 'DP'), header_day)
        end as own_day
    from records
    group by sheet
)

select stated.file, sheet, greatest(stated.trading_date, sheets.own_day) as trading_date
from stated
inner join sheets using (sheet)
union
select file, sheet, trading_date from headers
union
select records.file, sheet, trading_date
from records
inner join sheets using (sheet)
semi join settled_days using (trading_date)
where trading_date = greatest(trading_date, sheets.own_day) and case records.record_type
        when 'H' then sheets.is_statement
        when 'MP' then trading_date = coalesce(sheets.header_day, trading_date)
        else true
    end;

-- A record that is dated for none of its sheet's days stands on the first of them.
create temp view sheet_lines as
with firsts as (
    select sheet, min(trading_date) as first_day from sheet_days
    group by sheet
)

select
    given.* exclude (fields) replace (coalesce(sheet_days.trading_date, firsts.first_day) as trading_date),
    given.trading_date as line_date
from given
inner join firsts using (sheet)
left join sheet_days using (sheet, trading_date);
