models:
  - name: estimated_readings
    description: >
      Short gaps, filled on a straight line (3.1.4A). One row per meter and interval.
    data_tests:
      - holds:
          name: estimates_are_not_negative
          arguments: {condition: "injected_kwh >= 0 and withdrawn_kwh >= 0"}
    columns:
      - {name: meter_id, description: "{{ doc('meter_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: slot, description: "{{ doc('slot') }}"}
      - {name: injected_kwh, description: "{{ doc('injected_kwh') }}"}
      - {name: withdrawn_kwh, description: "{{ doc('withdrawn_kwh') }}"}
