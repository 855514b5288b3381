models:
  - name: compliance
    description: >
      Intervals in which a generator or load was outside the deadband around its energy dispatch. One row per
      resource and such interval. Where telemetry is missing, the revenue meter stands in.
    data_tests:
      - one_row_per_interval:
          name: one_deviation_an_interval
      - holds:
          name: deviations_exceed_the_deadband
          arguments: {condition: "abs(deviation_mw) > deadband_mw"}
    columns:
      - name: participant_id
        data_type: varchar
        description: "{{ doc('participant_id') }}"
        config: {meta: {made_from: [stg_resources.participant_id]}}
      - name: resource_id
        data_type: varchar
        description: "{{ doc('resource_id') }}"
        config: {meta: {made_from: [stg_telemetry.resource_id, delivered_energy.resource_id]}}
      - name: trading_date
        data_type: date
        description: "{{ doc('trading_date') }}"
        config: {meta: {made_from: [stg_telemetry.trading_date, delivered_energy.trading_date]}}
      - name: hour
        data_type: tinyint
        description: "{{ doc('hour') }}"
        config: {meta: {made_from: [stg_telemetry.slot, delivered_energy.hour]}}
      - name: interval
        data_type: tinyint
        description: "Five-minute interval, 1 to 12."
        quote: true
        config: {meta: {made_from: [stg_telemetry.slot, delivered_energy.interval]}}
      - name: meter
        data_type: varchar
        description: "operational, or revenue where telemetry is missing."
        config: {meta: {made_from: [stg_telemetry.mw]}}
      - name: instructed_mw
        data_type: decimal(12,3)
        description: "The dispatch: as issued for the operational meter, else converted."
        config: {meta: {made_from: [converted_schedules.issued_dispatch_mw, converted_schedules.dispatch_mw]}}
      - name: metered_mw
        data_type: decimal(18,3)
        description: "What that meter read."
        config: {meta: {made_from: [stg_telemetry.mw, delivered_energy.injected_mwh, delivered_energy.withdrawn_mwh]}}
      - name: deviation_mw
        data_type: decimal(18,3)
        description: "Metered less instructed."
        config:
          meta:
            made_from:
              - stg_telemetry.mw
              - delivered_energy.injected_mwh
              - delivered_energy.withdrawn_mwh
              - converted_schedules.issued_dispatch_mw
              - converted_schedules.dispatch_mw
      - name: deadband_mw
        data_type: decimal(18,3)
        description: "The largest deviation that complies."
        config: {meta: {made_from: [converted_schedules.issued_dispatch_mw, converted_schedules.dispatch_mw]}}
