-- Narrow decimals multiply several times faster, so the wide ones are left to amounts that need them.
create or replace macro tax_on(amount, rate) as (
    case
        when amount between -999999.99 and 999999.99 then (amount::decimal(8, 2) * rate)::decimal(18, 2)
        else (amount::decimal(26, 2) * rate)::decimal(18, 2)
    end
);

-- A weight is MW summed over intervals.
create or replace macro weight_as_mwh(weight) as (
    ((weight * 10000)::bigint // 12)::decimal(18, 0) * 0.0001
)::decimal(18, 3);

-- What could break a record or start a formula is written as in a URL: `a|b` is `a%7Cb`, and `=1` is `%3D1`.
create or replace macro escaped_within(given) as (
    list_aggregate(
        list_transform(
            string_split(regexp_replace(given, '%([0-9A-Fa-f]{2})', '%25\1', 'g'), ''),
            lambda c: if(regexp_matches(c, '[|\x00-\x1f\x7f-\x9f\x{2028}\x{2029}]'), url_encode(c), c)
        ),
        'string_agg', ''
    )
);

create or replace macro escaped(given) as (
    case
        when regexp_matches(given, '^[=+@" -]|[%|\x00-\x1f\x7f-\x9f\x{2028}\x{2029}]')
            then case
                    when contains('=+-@" ', given[1]) then concat('%', hex(given[1]), escaped_within(substr(given, 2)))
                    else escaped_within(given)
                end
        else given
    end
);

create or replace macro unescaped(written) as (coalesce(try(url_decode(written)), written));

create or replace macro statement_date(trading_date) as (upper(strftime(trading_date, '%d-%b-%Y')));

-- A price is written to the cent, unless it is finer.
create or replace macro price_text(price) as (
    if(price = price::decimal(18, 2), price::decimal(18, 2)::varchar, rtrim(price::varchar, '0'))
);
