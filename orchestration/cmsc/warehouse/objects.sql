select schema_name, table_name from duckdb_tables()
union
select schema_name, view_name from duckdb_views()
where not internal
union
select schema_name, function_name from duckdb_functions()
where not internal
