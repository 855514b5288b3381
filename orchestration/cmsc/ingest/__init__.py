"""Files in, typed and checked DuckDB tables out."""
