models:
  - name: stg_irregular_readings
    description: >
      The latest readings of days that have revisions or gaps (3.1.4A).
      One row per meter and interval.
    columns:
      - {name: meter_id, description: "{{ doc('meter_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: slot, description: "{{ doc('slot') }}"}
      - {name: injected_kwh, description: "{{ doc('injected_kwh') }}"}
      - {name: withdrawn_kwh, description: "{{ doc('withdrawn_kwh') }}"}
      - {name: file_line, description: "{{ doc('file_line') }}"}
      - {name: other_file_line, description: "{{ doc('other_file_line') }}"}
