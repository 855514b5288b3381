{# A stretch is a resource's consecutive hours of one day. This number is the same for all of them. #}
{% macro hour_run() -%}
    hour - row_number() over (partition by resource_id, trading_date order by hour)
{%- endmacro %}

{# The days of a relation that stand in a resource's run of enough days in a row, each with the run's first day. #}
{% macro runs_of_days(relation, least_days) -%}
    with numbered as (
        select *, trading_date - row_number() over (partition by resource_id order by trading_date)::integer as streak
        from {{ relation }}
    )
    select *, min(trading_date) over (partition by resource_id, streak) as run_began
    from numbered
    qualify count(*) over (partition by resource_id, streak) >= {{ least_days }}
{%- endmacro %}
