models:
  - name: stg_telemetry
    description: >
      Operational meter readings (3.1.4A.1). One row per resource and interval.
    columns:
      - {name: resource_id, description: "{{ doc('resource_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: slot, description: "{{ doc('slot') }}"}
      - {name: mw, description: "Output or consumption."}
      - {name: file_line, description: "{{ doc('file_line') }}"}
