# A batch's database is in the memory of its process, under its folder's name. dbt takes the last part for the catalog's.
cmsc:
  target: batch
  outputs:
    batch:
      type: duckdb
      path: ":memory:{{ env_var('CMSC_BATCH', 'target') }}/memory"
      # While DuckDB runs the large models, dbt renders the small ones.
      threads: 4
      keep_open: false
