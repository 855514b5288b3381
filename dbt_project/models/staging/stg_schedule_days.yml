models:
  - name: stg_schedule_days
    description: >
      Finds the few days whose schedules need their revisions resolved (3.5.2). One row per resource, product and
      day.
    columns:
      - {name: resource_id, description: "{{ doc('resource_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: product, description: "{{ doc('product') }}"}
      - {name: revised, description: "{{ doc('revised') }}"}
      - {name: has_void, description: "Whether any row withdraws its key."}
      - {name: peak_dispatch_mw, description: "The highest dispatch."}
      - {name: place, description: "{{ doc('place') }}"}
