models:
  - name: stg_period_amounts
    description: >
      The 4.8 amounts of each day's billing period. One row per amount and day.
    columns:
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: billing_period, description: "The month, as `2012-10`."}
      - {name: section, description: "The item, as `4.8.2.1`."}
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: amount, description: "Dollars, positive."}
      - {name: comment, description: "Shown on that line."}
      - {name: file_line, description: "{{ doc('file_line') }}"}
