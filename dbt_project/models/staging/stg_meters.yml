models:
  - name: stg_meters
    description: >
      Revenue meter readings (3.1.4A). A missing one has no row. One row per meter and interval.
    columns:
      - {name: meter_id, description: "{{ doc('meter_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: slot, description: "{{ doc('slot') }}"}
      - {name: injected_kwh, description: "{{ doc('injected_kwh') }}"}
      - {name: withdrawn_kwh, description: "{{ doc('withdrawn_kwh') }}"}
      - {name: file_line, description: "{{ doc('file_line') }}"}
      - {name: other_file_line, description: "{{ doc('other_file_line') }}"}
