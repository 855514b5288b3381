models:
  - name: stg_adjacent_schedules
    description: >
      The energy schedules just outside each day, as of that day's date (3.5.1D). One row per resource and
      side of the day.
    columns:
      - {name: resource_id, description: "{{ doc('resource_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: slot, description: "-1 before the day, 288 after it."}
      - {name: market_mw, description: "{{ doc('market_mw') }}"}
      - {name: dispatch_mw, description: "{{ doc('dispatch_mw') }}"}
      - {name: file_line, description: "{{ doc('file_line') }}"}
      - {name: other_file_line, description: "{{ doc('other_file_line') }}"}
