{# A batch's database starts empty and has no readers, so a model is created under its own name.
   dbt's stock way, which builds beside it, renames and drops, takes longer than most of the models. #}

{% materialization table, adapter='duckdb' %}
    {{ return(create_in_place('table', create_table_as(false, this, compiled_code))) }}
{% endmaterialization %}

{% materialization view, adapter='duckdb' %}
    {{ return(create_in_place('view', get_create_view_as_sql(this, compiled_code))) }}
{% endmaterialization %}

{% macro create_in_place(relation_type, ddl) %}
    {% call statement('main') %}{{ ddl }}{% endcall %}
    {% do adapter.commit() %}
    {{ return({'relations': [this.incorporate(type=relation_type)]}) }}
{% endmacro %}
