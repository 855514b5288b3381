models:
  - name: meter_paths
    description: >
      Every path from a resource down to a physical meter (3.1.4A). One row per path and day.
    data_tests:
      - holds:
          name: paths_end_at_their_meter
          arguments: {condition: "coalesce(route[-1], resource_id) = meter_id"}
    columns:
      - name: resource_id
        description: "{{ doc('resource_id') }}"
        config: {meta: {made_from: [stg_resources.resource_id]}}
      - name: trading_date
        description: "{{ doc('trading_date') }}"
        config: {meta: {made_from: [stg_resources.trading_date]}}
      - {name: meter_id, description: "The physical meter at its end."}
      - {name: route, description: "The meters along it. None, where a resource without links is its own meter."}
      - name: injection
        description: "The product of its injection coefficients, rounded after each link."
        config: {meta: {made_from: [stg_totalization.weight, stg_totalization.mec, stg_totalization.loss_pct]}}
      - name: withdrawal
        description: "The same for withdrawals."
        config: {meta: {made_from: [stg_totalization.weight, stg_totalization.mec, stg_totalization.loss_pct]}}
      - {name: places, description: "Where each link was given."}
