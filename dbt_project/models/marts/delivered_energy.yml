models:
  - name: delivered_energy
    description: >
      Meters totalized to the defined metering point (3.1.4A). One row per metered resource and interval.
    data_tests:
      - one_row_per_interval:
          name: one_quantity_an_interval
      - holds:
          name: energy_flows_one_way
          arguments: {condition: "least(injected_mwh, withdrawn_mwh) = 0"}
    columns:
      - name: resource_id
        data_type: varchar
        description: "{{ doc('resource_id') }}"
        constraints: [{type: not_null}]
        config: {meta: {made_from: [meter_paths.resource_id]}}
      - name: trading_date
        data_type: date
        description: "{{ doc('trading_date') }}"
        constraints: [{type: not_null}]
        config: {meta: {made_from: [meter_paths.trading_date]}}
      - name: hour
        data_type: tinyint
        description: "{{ doc('hour') }}"
        constraints: [{type: not_null}]
        config: {meta: {made_from: [stg_meters.slot]}}
      - name: interval
        data_type: tinyint
        description: "Five-minute interval, 1 to 12."
        quote: true
        constraints: [{type: not_null}]
        config: {meta: {made_from: [stg_meters.slot]}}
      - name: injected_mwh
        data_type: decimal(18,3)
        description: "AQEI."
        constraints: [{type: not_null}]
        config:
          meta:
            made_from:
              - stg_meters.injected_kwh
              - stg_meters.withdrawn_kwh
              - estimated_readings.injected_kwh
              - estimated_readings.withdrawn_kwh
              - meter_paths.injection
              - meter_paths.withdrawal
      - name: withdrawn_mwh
        data_type: decimal(18,3)
        description: "AQEW."
        constraints: [{type: not_null}]
        config:
          meta:
            made_from:
              - stg_meters.injected_kwh
              - stg_meters.withdrawn_kwh
              - estimated_readings.injected_kwh
              - estimated_readings.withdrawn_kwh
              - meter_paths.injection
              - meter_paths.withdrawal
      - name: estimated
        data_type: boolean
        description: "Whether a reading behind it was estimated."
        constraints: [{type: not_null}]
        config: {meta: {made_from: [meter_gaps.estimated]}}

unit_tests:
  - name: channels_net_off_and_half_a_kwh_rounds_away_from_zero
    model: delivered_energy
    given:
      - input: ref('meter_paths')
        rows:
          - {resource_id: G, trading_date: 2012-10-01, meter_id: M, injection: 0.99, withdrawal: 1.01}
      - input: ref('stg_meters')
        rows:
          - {meter_id: M, trading_date: 2012-10-01, slot: 0, injected_kwh: 10000, withdrawn_kwh: 1000}
      - input: ref('estimated_readings')
        rows:
          - {meter_id: M, trading_date: 2012-10-01, slot: 13, injected_kwh: 0, withdrawn_kwh: 50}
      - input: ref('meter_gaps')
        rows:
          - {meter_id: M, trading_date: 2012-10-01, from_slot: 13, to_slot: 13, estimated: true}
    expect:
      rows:
        - {hour: 1, injected_mwh: 8.890, withdrawn_mwh: 0, estimated: false}
        - {hour: 2, injected_mwh: 0, withdrawn_mwh: 0.051, estimated: true}
