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
    row_number() over (partition by trading_date, {{ key }} order by received desc nulls last, file_line asc) = 1
    and not void
{% endmacro %}

{# For `qualify`. Validity is tested after revisions, as a revision may be what ends it. #}
{% macro is_valid() %}
    trading_date between coalesce(valid_from, trading_date) and coalesce(valid_to, trading_date)
{% endmacro %}

{# Two values that may arrive on rows of their own: the rows in force of each, with its name in `side`.
   A whole row, whose `half` is null, gives both. Equal rows are all kept. #}
{% macro latest_halves(relation, series, halves) %}
    {% for half in halves %}
    select given.*, '{{ half }}' as side
    from {{ relation }} as given
    anti join (
        from {{ relation }}
        where received is not null and coalesce(half, '{{ half }}') = '{{ half }}'
    ) as later
        on {% for column in series %}given.{{ column }} = later.{{ column }} and {% endfor %}
            given.trading_date = later.trading_date
            and given.slot = later.slot
            and coalesce(given.received, date '0001-01-01') < later.received
    where coalesce(given.half, '{{ half }}') = '{{ half }}' and not given.void
    {% if not loop.last %}union all{% endif %}
    {% endfor %}
{% endmacro %}

{# The market and dispatch halves of each schedule, joined. A half that is missing is zero. #}
{% macro joined_schedules(relation) %}
    select
        resource_id,
        trading_date,
        slot,
        product,
        coalesce(max(if(side = 'market', market_mw, null)), 0)::decimal(12, 3) as market_mw,
        coalesce(max(if(side = 'dispatch', dispatch_mw, null)), 0)::decimal(12, 3) as dispatch_mw,
        coalesce(max(if(side = 'dispatch', predispatch_mw, null)), max(predispatch_mw)) as predispatch_mw,
        coalesce(max(if(side = 'dispatch', actual_mw, null)), max(actual_mw)) as actual_mw,
        coalesce(max(if(side = 'dispatch', reason_code, null)), max(reason_code)) as reason_code,
        min(if(side = 'market', file_line, null)) as market_file_line,
        min(if(side = 'dispatch', file_line, null)) as dispatch_file_line
    from ({{ latest_halves(relation, ['resource_id', 'product'], ['market', 'dispatch']) }})
    group by resource_id, trading_date, slot, product
{% endmacro %}
