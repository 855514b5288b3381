models:
  - name: stg_market_totals
    description: >
      The whole market's totals, for shares of 3.9 and 4.8 on a participant's own data. One row per hour.
    columns:
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: hour, description: "{{ doc('hour') }}"}
      - {name: cmsc_amount, description: "CMSC paid to the whole market in the hour."}
      - {name: withdrawn_mwh, description: "Energy withdrawn by the whole market in the hour."}
      - {name: file_line, description: "{{ doc('file_line') }}"}
