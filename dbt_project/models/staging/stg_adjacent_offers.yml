models:
  - name: stg_adjacent_offers
    description: >
      The energy bids just outside each day, as of that day's date (3.5.1D). One row per resource and side
      of the day.
    columns:
      - {name: resource_id, description: "{{ doc('resource_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: hour, description: "0 before the day, 25 after it."}
      - {name: curve, description: "{{ doc('curve') }}"}
      - {name: file_line, description: "{{ doc('file_line') }}"}
