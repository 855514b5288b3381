# Every batch has its own folder and the same file name: a new name would make dbt parse again.
cmsc:
  target: batch
  outputs:
    batch:
      type: duckdb
      path: "{{ env_var('CMSC_BATCH', 'target') }}/private.duckdb"
      # While DuckDB runs one model, dbt renders the next.
      threads: 2
      keep_open: false
