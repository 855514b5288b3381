models:
  - name: stg_cases
    description: >
      Recovery cases (3.5.6E). One row per case and day.
    columns:
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: case_id, description: "The case."}
      - {name: notice_received, description: "When the participant received the notice of intent."}
      - {name: response_due, description: "The deadline. Blank is the shortest allowed."}
      - {name: responded_on, description: "When the participant made representations."}
      - {name: information_requested_on, description: "When more information was asked for."}
      - {name: determined_on, description: "When the amount was determined."}
      - {name: amount, description: "The amount determined. Blank is the calculated sum."}
      - {name: file_line, description: "{{ doc('file_line') }}"}
