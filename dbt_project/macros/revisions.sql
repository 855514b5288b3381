{# The rows of a daily table that each day's run can see. #}
{% macro seen(table_name) %}
    select given.*
    from {{ source('inputs', table_name) }} as given
    inner join {{ source('batch', 'days') }} as days on given.trading_date = days.trading_date
    where given.received is null or given.received <= days.as_of
{% endmacro %}

{# The rows of an undated table that each day's run can see, once for each day. #}
{% macro seen_each_day(table_name) %}
    select
        days.trading_date,
        given.*
    from {{ source('inputs', table_name) }} as given
    cross join {{ source('batch', 'days') }} as days
    where given.received is null or given.received <= days.as_of
{% endmacro %}

{# For `qualify`: a key's latest revision, unless it withdraws the key. Of equal rows, the first. #}
{% macro is_latest(key) %}
    row_number() over (partition by trading_date, {{ key }} order by received desc nulls last, place asc) = 1
    and not void
{% endmacro %}

{# For `qualify`. Validity is tested after revisions, as a revision may be what ends it. #}
{% macro is_valid() %}
    trading_date between coalesce(valid_from, trading_date) and coalesce(valid_to, trading_date)
{% endmacro %}

{# For a group of one series' day: whether any interval has two rows. A bitmap is ten times faster than a window. #}
{% macro has_revisions() %}
    count(*) != bit_count(bitstring_agg(slot, 0::smallint, 287::smallint))
{% endmacro %}
