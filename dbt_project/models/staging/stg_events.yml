models:
  - name: stg_events
    description: >
      Events (3.5.1A to 3.5.9). One row per event.
    columns:
      - {name: resource_id, description: "{{ doc('resource_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: kind, description: "What happened."}
      - {name: from_slot, description: "{{ doc('from_slot') }}"}
      - {name: to_slot, description: "{{ doc('to_slot') }}"}
      - {name: mw, description: "What the operator added (+) or cut (−) under 3.5.1B."}
      - {name: price, description: "The earlier offer (3.5.6B) or the limit (3.5.6D)."}
      - {name: original_resource_id, description: "The resource that was replaced (3.5.9)."}
      - {name: case_id, description: "The case that decides the recovery (3.5.6E)."}
      - {name: file_line, description: "{{ doc('file_line') }}"}
