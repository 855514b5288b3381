{# A bitmap for each resource's day: `unique` over millions of rows would cost a tenth of the run. #}
{% test one_row_per_interval(model) %}
    select
        resource_id,
        trading_date
    from {{ model }}
    group by resource_id, trading_date
    having count(*) != bit_count(bitstring_agg(slot_of("hour", "interval"), 0::smallint, 287::smallint))
{% endtest %}
