models:
  - name: stg_prices
    description: >
      Prices (3.5.2). An hourly report's counts only where no other exists. One row per zone, product and
      interval.
    columns:
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: slot, description: "{{ doc('slot') }}"}
      - {name: zone, description: "The price zone: `ONZN` inside Ontario."}
      - {name: product, description: "{{ doc('product') }}"}
      - {name: price, description: "Dollars per MWh."}
      - {name: hourly_report, description: "Whether it came from the hourly report."}
      - {name: file_line, description: "{{ doc('file_line') }}"}
