-- An entry copies its case's row and adds a step. So a value that only the file has was put there afterwards.
with latest as (
    select
        days.trading_date,
        given.*,
        starts_with(file_name(given.file_line), getvariable('entered')) as is_entry
    from inputs.cases as given
    inner join batch.days as days on coalesce(given.received, days.as_of) <= days.as_of
    qualify row_number() over (partition by days.trading_date, given.case_id, is_entry order by given.received desc) = 1
),

compared as (
    select
        filed.trading_date,
        filed.file_line,
        filed.case_id,
        entry.received,
        file_name(entry.file_line) as entry_name,
        case
            when filed.void = true then 'void'
            when filed.notice_received != entry.notice_received then 'notice_received'
            when filed.response_due != entry.response_due then 'response_due'
            when filed.responded_on != coalesce(entry.responded_on, date '0001-01-01') then 'responded_on'
            when filed.information_requested_on != coalesce(entry.information_requested_on, date '0001-01-01')
                then 'information_requested_on'
            when filed.determined_on != coalesce(entry.determined_on, date '0001-01-01') then 'determined_on'
            when filed.determined_on is not null and coalesce(filed.amount, -1) != coalesce(entry.amount, -1)
                then 'amount'
        end as column_name
    from latest as filed
    inner join latest as entry using (trading_date, case_id)
    where entry.is_entry and not filed.is_entry and coalesce(filed.received, date '0001-01-01') < entry.received
)

select
    trading_date,
    file_line,
    column_name,
    format('this value of case {} does not count, as {} revised the case on {}', case_id, entry_name, received)
        as cause,
    format('Give the row a later received date, or run `cmsc files withdraw {} --reason TEXT`', entry_name) as remedy
from compared
where column_name is not null
