create temp macro differs(what, theirs, ours) as (
    if(theirs != ours, format('{} is {}, ours {}', what, regexp_replace(theirs::varchar, '(\.\d\d)0$', '\1'), ours), null)
);

-- Each line that is beyond the tolerance, with the likely cause from the statement's own fields.
with found as (
    select
        *,
        case
            when statement_amount is null then 'missing'
            when our_amount is null or (our_amount = 0 and our.reason_code is null) then 'extra'
            else 'differs'
        end as status,
        differs('OP(M)', their.op_market, our.op_market) as at_market,
        differs('OP(D)', their.op_dispatch, our.op_dispatch) as at_dispatch,
        differs('OP(A)', their.op_actual, our.op_actual) as at_actual,
        nullif(concat_ws(
            '; ',
            differs('the pool', their.pool, our.pool),
            differs('the participant''s MWh withdrawn', their.withdrawn_mwh, our.withdrawn_mwh),
            differs('the market''s MWh withdrawn', their.market_withdrawn_mwh, our.market_withdrawn_mwh)
        ), '') as in_share
    from compared
    where abs(difference) > getvariable('tolerance') and not unchecked
)

select
    status, participant_id, trading_date, run, record_type, charge_type,
    nullif(resource_id, '') as resource_id, nullif(hour, 0) as hour, nullif("interval", 0) as "interval",
    statement_amount, our_amount, difference,
    case
        when status = 'missing' then 'the statement has no such line'
        when our_amount is null and record_type = 'MP' and trading_date = last_day(trading_date) and not exists (
                select 1 from standing
                where standing.of_period and standing.trading_date = found.trading_date
                    and standing.statement_run = found.run
            ) then 'the billing period is not closed here'
        when our_amount is null and resource_id != '' and (participant_id, trading_date, resource_id) not in (
                select (owners.participant_id, owners.trading_date, owners.resource_id) from owners
            ) then 'the location is not a resource of this participant here'
        when our_amount is null and "interval" > 0 then 'our market and dispatch schedules do not differ'
        when our_amount is null then 'our run has no such line'
        when "interval" = 0 then coalesce(in_share, 'the amount alone differs')
        when lower(their.reason_code) is distinct from lower(our.reason_code)
            and (statement_amount = 0 or our.reason_code is not null)
            then format(
                'the reason code is {}, ours {}', coalesce(their.reason_code, 'blank'), coalesce(our.reason_code, 'blank')
            )
        when our.section is not null and abs(statement_amount) > abs(our_amount)
            then format('we apply section {} to the line', our.section)
        when their.price_limit is distinct from our.price_limit and statement_amount != 0
            then format(
                'the price limit is {}, ours {}',
                coalesce(their.price_limit::decimal(18, 2)::varchar, 'blank'), coalesce(our.price_limit::varchar, 'blank')
            )
        when coalesce(at_market, at_dispatch, at_actual) is not null
            then concat_ws('; ', at_market, at_dispatch, at_actual) || case
                when at_market is null and at_dispatch is null then ': look at the meter readings'
                when at_market is null then ': look at the dispatch schedule'
                when at_dispatch is null and at_actual is null then ': look at the market schedule'
                else ': look at the price and the offer'
            end
        when statement_amount = 0 then 'the statement pays nothing: look at the sign test and the exclusions'
        when their.op_market + their.op_dispatch + their.op_actual is null
            then 'the statement gives no operating profits'
        when statement_amount != their.op_market - greatest(their.op_dispatch, their.op_actual)
            then 'the amount does not follow from the statement''s own operating profits'
        else 'the operating profits agree: look at the sign test and the exclusions'
    end as cause,
    their.file, their.line,
    coalesce(nullif(their.comment, ''), nullif(our.comment, '')) as comment,
    their.price_limit::decimal(18, 2) as statement_price_limit, our.price_limit as our_price_limit,
    their.op_market::decimal(18, 2) as statement_op_market, our.op_market as our_op_market,
    their.op_dispatch::decimal(18, 2) as statement_op_dispatch, our.op_dispatch as our_op_dispatch,
    their.op_actual::decimal(18, 2) as statement_op_actual, our.op_actual as our_op_actual,
    their.reason_code as statement_reason_code, our.reason_code as our_reason_code,
    our.price as our_price, our.market_mw as our_market_mw, our.dispatch_mw as our_dispatch_mw,
    our.actual_mw as our_actual_mw, our.section as our_section
from found
order by
    abs(difference) desc, participant_id asc, trading_date asc, run asc, charge_type asc, resource_id asc, hour asc,
    "interval" asc, comment asc
