# For plain `dbt` in a checkout: CMSC_DATABASE names the file that `cmsc dbt` has prepared.
cmsc:
  target: cmsc
  outputs:
    cmsc:
      type: duckdb
      path: "{{ env_var('CMSC_DATABASE', '../cmsc-home/dbt/cmsc.duckdb') }}"
      threads: 4
