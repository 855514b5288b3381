models:
  - name: stg_dmp_factors
    description: >
      Factors valid on each day (3.1.4A). One row per resource and day.
    columns:
      - {name: resource_id, description: "{{ doc('resource_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: method, description: "The study's Option B (loss) or Option A (correlation)."}
      - {name: value, description: "The loss in per cent, or the correlation factor."}
      - {name: valid_from, description: "First day. Blank is open."}
      - {name: file_line, description: "{{ doc('file_line') }}"}
