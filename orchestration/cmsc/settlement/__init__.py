"""The settlement's steps. Each is a plain function of a DuckDB connection that holds the dbt models."""
