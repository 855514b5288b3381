models:
  - name: converted_schedules
    description: >
      Both schedules at the defined metering point (3.1.4A). One row per resource, product and interval.
    columns:
      - name: resource_id
        data_type: varchar
        description: "{{ doc('resource_id') }}"
        config: {meta: {made_from: [stg_schedules.resource_id]}}
      - name: trading_date
        data_type: date
        description: "{{ doc('trading_date') }}"
        config: {meta: {made_from: [stg_schedules.trading_date]}}
      - name: slot
        data_type: smallint
        description: "{{ doc('slot') }}"
        config: {meta: {made_from: [stg_schedules.slot]}}
      - name: product
        data_type: varchar
        description: "{{ doc('product') }}"
        config: {meta: {made_from: [stg_schedules.product]}}
      - name: market_mw
        data_type: decimal(12,3)
        description: "M: the market schedule, converted."
        config: {meta: {made_from: [stg_schedules.market_mw, conversion_factors.factor_e11]}}
      - name: dispatch_mw
        data_type: decimal(12,3)
        description: "D: the dispatch schedule, converted."
        config: {meta: {made_from: [stg_schedules.dispatch_mw, conversion_factors.factor_e11]}}
      - name: issued_market_mw
        data_type: decimal(12,3)
        description: "The market schedule, as issued."
        config: {meta: {made_from: [stg_schedules.market_mw]}}
      - name: issued_dispatch_mw
        data_type: decimal(12,3)
        description: "The dispatch schedule, as issued."
        config: {meta: {made_from: [stg_schedules.dispatch_mw]}}
      - name: predispatch_mw
        data_type: decimal(12,3)
        description: "The last pre-dispatch constrained schedule (3.5.10)."
        config: {meta: {made_from: [stg_schedules.predispatch_mw]}}
      - name: actual_mw
        data_type: decimal(12,3)
        description: "Reserve actually provided. Blank is the dispatch."
        config: {meta: {made_from: [stg_schedules.actual_mw]}}
      - name: reason_code
        data_type: varchar
        description: "Why an intertie transaction was cut (3.5.5)."
        config: {meta: {made_from: [stg_schedules.reason_code]}}
      - name: file_line
        data_type: bigint
        description: "{{ doc('file_line') }}"
        config: {meta: {made_from: [stg_schedules.file_line]}}
      - name: other_file_line
        data_type: bigint
        description: "{{ doc('other_file_line') }}"
        config: {meta: {made_from: [stg_schedules.other_file_line]}}

unit_tests:
  - name: energy_is_converted_and_reserve_is_not
    description: The 2003 study's constrained-off example, at a loss of 1 %.
    model: converted_schedules
    given:
      - input: ref('stg_schedules')
        rows:
          - {resource_id: G, trading_date: 2012-10-01, product: energy, market_mw: 200, dispatch_mw: 150}
          - {resource_id: G, trading_date: 2012-10-01, product: 10S, market_mw: 200, dispatch_mw: 150}
      - input: ref('conversion_factors')
        rows:
          - {resource_id: G, trading_date: 2012-10-01, factor_e11: 99000000000}
    expect:
      rows:
        - {product: energy, market_mw: 198, dispatch_mw: 148.5, issued_market_mw: 200}
        - {product: 10S, market_mw: 200, dispatch_mw: 150, issued_market_mw: 200}
