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
      - name: injected_kwh
        description: "{{ doc('injected_kwh') }}"
        config: {meta: {made_from: [stg_meters.injected_kwh]}}
      - name: withdrawn_kwh
        description: "{{ doc('withdrawn_kwh') }}"
        config: {meta: {made_from: [stg_meters.withdrawn_kwh]}}

unit_tests:
  - name: each_channel_is_filled_on_its_own_straight_line
    model: estimated_readings
    given:
      - input: ref('meter_gaps')
        rows:
          - from_slot: 5
            to_slot: 6
            estimated: true
            injected_before_kwh: 0
            injected_after_kwh: 1
            withdrawn_before_kwh: 30
            withdrawn_after_kwh: 0
    expect:
      rows:
        - {slot: 5, injected_kwh: 0.333, withdrawn_kwh: 20}
        - {slot: 6, injected_kwh: 0.667, withdrawn_kwh: 10}
