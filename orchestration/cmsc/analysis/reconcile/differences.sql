-- `their` and `our` are structs, which the linter takes for tables.
-- noqa: disable=RF01

-- `format` would print a decimal as a float.
create temp macro shown(cell) as (coalesce(regexp_replace(cell::varchar, '(\.\d\d)0$', '\1'), 'blank'));
create temp macro contrast(what, theirs, ours) as (format('{} is {}, ours {}', what, shown(theirs), shown(ours)));
create temp macro differs(what, theirs, ours) as (if(theirs != ours, contrast(what, theirs, ours), null));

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
        case
            when at_market is null and at_dispatch is null then 'the meter readings'
            when at_market is null then 'the dispatch schedule'
            when at_dispatch is null and at_actual is null then 'the market schedule'
            else 'the price and the offer'
        end as suspect,
        nullif(concat_ws(
            '; ',
            differs('the pool', their.pool, our.pool),
            differs('the participant''s MWh withdrawn', their.withdrawn_mwh, our.withdrawn_mwh),
            differs('the market''s MWh withdrawn', their.market_withdrawn_mwh, our.market_withdrawn_mwh)
        ), '') as in_share,
        lower(coalesce(their.reason_code, '')) != lower(coalesce(our.reason_code, '')) as other_reason,
        shown(their.price_limit) != shown(our.price_limit) as other_limit,
        record_type = 'MP' and trading_date = last_day(trading_date) and not exists (
            select 1 from standing
            where
                standing.of_period
                and standing.trading_date = compared.trading_date
                and standing.statement_run = compared.run
        ) as period_is_open,
        resource_id != '' and not exists (
            select 1 from owners
            where owners.participant_id = compared.participant_id and owners.resource_id = compared.resource_id
        ) as foreign_location
    from compared
    where abs(difference) > getvariable('tolerance') and not unchecked
)

select
    status, participant_id, trading_date, run, record_type, charge_type,
    nullif(resource_id, '') as resource_id, nullif(hour, 0) as hour, nullif("interval", 0) as "interval",
    statement_amount, our_amount, difference,
    case
        when status = 'missing' then 'the statement has no such line'
        when our_amount is null and period_is_open then 'the billing period is not closed here'
        when our_amount is null and foreign_location then 'the location is not a resource of this participant here'
        when our_amount is null and "interval" > 0 then 'our market and dispatch schedules do not differ'
        when our_amount is null then 'our run has no such line'
        when "interval" = 0 then coalesce(in_share, 'the amount alone differs')
        when other_reason and (statement_amount = 0 or our.reason_code is not null)
            then contrast('the reason code', their.reason_code, our.reason_code)
        when our.section is not null and abs(statement_amount) > abs(our_amount)
            then format('we apply section {} to the line', our.section)
        when other_limit and statement_amount != 0 then contrast('the price limit', their.price_limit, our.price_limit)
        when coalesce(at_market, at_dispatch, at_actual) is not null
            then concat_ws('; ', at_market, at_dispatch, at_actual) || ': look at ' || suspect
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
