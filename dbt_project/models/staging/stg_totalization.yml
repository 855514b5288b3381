models:
  - name: stg_totalization
    description: >
      Totalization links valid on each day (3.1.4A). One row per link and day.
    columns:
      - {name: point_id, description: "A resource or a summary meter."}
      - {name: meter_id, description: "{{ doc('meter_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: weight, description: "The point's share of the meter. Negative subtracts it."}
      - {name: mec, description: "Measurement error correction."}
      - {name: loss_pct, description: "Loss between the meter and the point, in per cent."}
      - {name: file_line, description: "{{ doc('file_line') }}"}
