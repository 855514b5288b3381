models:
  - name: converted_offers
    description: >
      Offers and bids at the defined metering point (3.1.4A). One row per resource, product and hour.
    data_tests:
      - one_row_per:
          name: one_curve_an_hour
          arguments: {grain: "resource_id, trading_date, hour, product"}
    columns:
      - name: resource_id
        data_type: varchar
        description: "{{ doc('resource_id') }}"
        config: {meta: {made_from: [stg_offers.resource_id]}}
      - name: trading_date
        data_type: date
        description: "{{ doc('trading_date') }}"
        config: {meta: {made_from: [stg_offers.trading_date]}}
      - name: hour
        data_type: tinyint
        description: "{{ doc('hour') }}"
        config: {meta: {made_from: [stg_offers.hour]}}
      - name: product
        data_type: varchar
        description: "{{ doc('product') }}"
        config: {meta: {made_from: [stg_offers.product]}}
      - name: curve
        data_type: struct(price decimal(9,2), from_mw decimal(12,3), to_mw decimal(12,3))[]
        description: "{{ doc('curve') }}"
        config: {meta: {made_from: [stg_offers.curve, conversion_factors.factor_e11]}}
      - name: file_line
        data_type: bigint
        description: "{{ doc('file_line') }}"
        config: {meta: {made_from: [stg_offers.file_line]}}

unit_tests:
  - name: quantities_are_converted_and_prices_are_not
    model: converted_offers
    given:
      - input: ref('stg_offers')
        format: sql
        rows: |
          select 'G' as resource_id, date '2012-10-01' as trading_date, 1 as hour, 'energy' as product,
            [curve_step(30, 0, 100), curve_step(52, 100, 150)] as curve, 2 as file_line
      - input: ref('conversion_factors')
        rows:
          - {resource_id: G, trading_date: 2012-10-01, method: loss, factor_e11: 99000000000}
    expect:
      format: sql
      rows: |
        select 'G' as resource_id, date '2012-10-01' as trading_date, 1 as hour, 'energy' as product,
          [curve_step(30, 0, 99), curve_step(52, 99, 148.5)] as curve, 2 as file_line
