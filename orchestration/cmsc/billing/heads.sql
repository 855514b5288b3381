-- Each statement's H and SC records, and how many DP and MP records follow them.
with totals as (
    select
        trading_date,
        statement_run,
        participant_id,
        sum(amount) as total,
        sum(tax) as total_tax,
        sum(records) as record_count,
        string_agg(
            concat_ws('|', 'SC', charge_type, statement_date(trading_date), amount, tax, records) || chr(10), ''
            order by charge_type
        ) as summary_records
    from summaries
    group by trading_date, statement_run, participant_id
)

select
    trading_date,
    statement_run,
    participant_id,
    coalesce(totals.record_count, 0) as records,
    concat(
        concat_ws(
            '|', 'H', escaped(participant_id), statement_date(trading_date), statement_run,
            coalesce(totals.total, 0), coalesce(totals.total_tax, 0), records
        ),
        chr(10),
        totals.summary_records
    ) as head
from totals
full join addressees using (trading_date, statement_run, participant_id)
