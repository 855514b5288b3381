models:
  - name: stg_schedule_days
    description: >
      Finds the few days whose schedules need their revisions or halves resolved (3.5.2).
      One row per resource, product and day.
    columns:
      - {name: resource_id, description: "{{ doc('resource_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: product, description: "{{ doc('product') }}"}
      - {name: revised, description: "{{ doc('revised') }}"}
      - {name: has_void, description: "Whether any row withdraws its key."}
      - {name: regular, description: "Whether all its rows are whole, and none revises or withdraws another."}
      - {name: hours, description: "A bit for each hour that has a row, from hour 1."}
      - {name: peak_market_mw, description: "The highest market schedule."}
      - {name: peak_dispatch_mw, description: "The highest dispatch."}
      - {name: file_line, description: "{{ doc('file_line') }}"}
