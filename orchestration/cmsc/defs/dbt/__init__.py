"""Stock dbt: on a batch in this process, or on a DuckDB file as the `dbt` command."""
