models:
  - name: stg_adjustments
    description: >
      The user's own manual lines, for its statements (6.5.3). One row per adjustment.
    columns:
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: resource_id, description: "{{ doc('resource_id') }}"}
      - {name: charge_type, description: "The charge type to book it under."}
      - {name: amount, description: "Dollars."}
      - {name: comment, description: "Why."}
      - {name: file_line, description: "{{ doc('file_line') }}"}
