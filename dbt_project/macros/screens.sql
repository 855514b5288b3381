{# A stretch is a resource's consecutive hours of one day. This number is the same for all of them. #}
{% macro hour_run() -%}
    hour - row_number() over (partition by resource_id, trading_date order by hour)
{%- endmacro %}
