-- `their` and `our` are structs, which the linter takes for tables.
-- noqa: disable=RF01

-- `format` would print a decimal as a float.
create temp macro shown(cell) as (coalesce(regexp_replace(cell::varchar, '(\.\d\d\d*?)0*$', '\1'), 'blank'));
create temp macro contrast(what, theirs, ours) as (format('{} is {}, ours {}', what, shown(theirs), shown(ours)));
create temp macro differs(what, theirs, ours) as (if(theirs != ours, contrast(what, theirs, ours), null));

-- Each line that is beyond the tolerance. Its likely cause comes from the statement's own fields: see causes.py.
create temp table differing_lines as
with found as (
    select
        *,
        case
            when not amount_differs then 'differs'
            when statement_amount is null then 'missing'
            when our_amount is null or (our_amount = 0 and our.reason_code is null) then 'extra'
            else 'differs'
        end as status,
        differs('OP(M)', their.op_market, our.op_market) as at_market,
        differs('OP(D)', their.op_dispatch, our.op_dispatch) as at_dispatch,
        differs('OP(A)', their.op_actual, our.op_actual) as at_actual,
        -- An operating profit that agrees vouches for the price, and for the offer up to its MW. Within those MW,
        -- only the quantity can make another one differ.
        greatest(
            0,
            if(their.op_market = our.op_market, our.market_mw, 0),
            if(their.op_dispatch = our.op_dispatch, our.dispatch_mw, 0),
            if(their.op_actual = our.op_actual, our.actual_mw, 0)
        ) as agreed_mw,
        case
            when at_dispatch is not null and our.dispatch_mw > agreed_mw then 'dispatch_schedule'
            when at_market is not null and our.market_mw > agreed_mw then 'market_schedule'
            when at_actual is not null and our.actual_mw > agreed_mw then 'readings'
        end as in_doubt,
        list_contains(getvariable('hourly_prices'), [run, trading_date::varchar]) as on_hourly_prices,
        nullif(concat_ws(
            '; ',
            differs('the pool', their.pool, our.pool),
            differs('the participant''s MWh withdrawn', their.quantity, our.withdrawn_mwh),
            differs('the market''s MWh withdrawn', their.market_withdrawn_mwh, our.market_withdrawn_mwh)
        ), '') as in_share,
        -- The operator may write a withdrawal with either sign.
        if(abs(their.quantity) != abs(our.quantity), contrast('the quantity', their.quantity, our.quantity), null)
            as in_quantity,
        differs('the price', their.price, our.unit_price) as in_price,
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
    where (amount_differs or tax_differs) and not unchecked
),

diagnosed as (
    select
        found.*,
        case
            when not amount_differs then 'tax'
            when status = 'missing' then 'missing'
            when our_amount is null and period_is_open then 'open_period'
            when our_amount is null and foreign_location then 'foreign_location'
            when our_amount is null and "interval" > 0 and charge = 'cmsc' then 'unconstrained'
            when our_amount is null then 'extra'
            when in_quantity is not null then if(in_price is null, 'quantity', 'quantity_and_price')
            when in_price is not null then if(on_hourly_prices, 'hourly_price_alone', 'price')
            when our.quantity is not null and their.quantity + their.price is null then 'no_quantity'
            when our.quantity is not null and abs(difference) > 0.01 + abs(their.price) * 0.001 then 'product'
            when our.quantity is not null then 'amount'  -- a rounded quantity could give so small a difference
            when "interval" = 0 then if(in_share is null, 'amount', 'share')
            when other_reason and (statement_amount = 0 or our.reason_code is not null) then 'reason_code'
            when our.section is not null and abs(statement_amount) > abs(our_amount)
                and (our_amount = 0 or coalesce(at_market, at_dispatch, at_actual) is null) then 'section'
            when other_limit and statement_amount != 0 then 'price_limit'
            when in_doubt is not null and agreed_mw > 0 then in_doubt || '_or_offer'
            when in_doubt is not null then if(on_hourly_prices, 'hourly_price', 'profits')
            when at_dispatch is not null then 'dispatch_schedule'
            when at_market is not null then 'market_schedule'
            when at_actual is not null then 'readings'
            when statement_amount = 0 then 'unpaid'
            when their.op_market + their.op_dispatch + their.op_actual is null then 'no_profits'
            when statement_amount != their.op_market - greatest(their.op_dispatch, their.op_actual) then 'arithmetic'
            else 'sign_test'
        end as cause_kind,
        owners.kind,
        owners.fuel
    from found
    left join owners using (run, trading_date, participant_id, resource_id)
)

select
    status, participant_id, trading_date, run, record_type, charge_type,
    nullif(resource_id, '') as resource_id, nullif(hour, 0) as hour, nullif("interval", 0) as "interval",
    statement_amount, our_amount, difference, cause_kind,
    coalesce(
        case
            when cause_kind = 'tax'
                then concat_ws(
                        '; ',
                        differs('the tax rate', their.tax_rate, our.tax_rate::decimal(18, 3)),
                        contrast('the tax', statement_tax, our_tax)
                    )
            when cause_kind = 'share' then in_share
            when cause_kind = 'reason_code' then contrast('the reason code', their.reason_code, our.reason_code)
            when cause_kind = 'section' then format('we apply section {} to the line', our.section)
            when cause_kind = 'price_limit' then contrast('the price limit', their.price_limit, our.price_limit)
            else nullif(concat_ws('; ', at_market, at_dispatch, at_actual, in_quantity, in_price), '')
        end,
        causes.summary
    ) as finding,
    concat_ws(': look at ', finding, causes.look_at) as cause,
    nullif(array_to_string(list_concat(
        -- The amendments of credits lowered them, but for MR-00380, whose earlier text may have paid more.
        list_filter(touched.amendments, lambda name: causes.amendable and (difference < 0 or name = 'MR-00380')),
        if(causes.amendable or (amount_differs and record_type = 'MP'), amendments_beside(diagnosed), [])
    ), ', '), '') as amendments,
    statement_tax, our_tax, statement_tax - our_tax as tax_difference,
    their.file, their.line,
    coalesce(nullif(their.comment, ''), nullif(our.comment, '')) as comment,
    their.price_limit::decimal(18, 2) as statement_price_limit, our.price_limit as our_price_limit,
    their.op_market::decimal(18, 2) as statement_op_market, our.op_market as our_op_market,
    their.op_dispatch::decimal(18, 2) as statement_op_dispatch, our.op_dispatch as our_op_dispatch,
    their.op_actual::decimal(18, 2) as statement_op_actual, our.op_actual as our_op_actual,
    their.reason_code as statement_reason_code, our.reason_code as our_reason_code,
    shown(coalesce(our.unit_price, our.price)) as our_price,
    our.market_mw as our_market_mw, our.dispatch_mw as our_dispatch_mw,
    our.actual_mw as our_actual_mw, our.section as our_section,
    coalesce(nullif(their.location, ''), locations.location_id, nullif(resource_id, '')) as location,
    if(our.quantity is null, null, their.quantity) as statement_quantity, our.quantity as our_quantity,
    shown(if(our.quantity is null, null, their.price)) as statement_price
from diagnosed
inner join causes using (cause_kind)
left join locations using (trading_date, resource_id)
left join touched
    on
        (
            our.settled_in, our.trading_date, our.resource_id, our.charge_type, our.hour, our."interval"
        ) = touched.line_key
