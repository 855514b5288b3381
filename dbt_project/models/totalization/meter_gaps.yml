models:
  - name: meter_gaps
    description: >
      Gaps in the readings of linked meters (3.1.4A). One row per run of missing readings.
    columns:
      - {name: meter_id, description: "{{ doc('meter_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: from_slot, description: "{{ doc('from_slot') }}"}
      - {name: to_slot, description: "{{ doc('to_slot') }}"}
      - name: estimated
        description: "Whether it is short enough to fill, with a reading on each side."
        config: {meta: {made_from: [stg_meters.slot]}}
      - {name: injected_before_kwh, description: "The injection before it."}
      - {name: injected_after_kwh, description: "The injection after it."}
      - {name: withdrawn_before_kwh, description: "The withdrawal before it."}
      - {name: withdrawn_after_kwh, description: "The withdrawal after it."}
