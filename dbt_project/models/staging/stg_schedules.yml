models:
  - name: stg_schedules
    description: >
      Schedules as issued (3.5.2). One row per resource, product and interval.
    columns:
      - {name: resource_id, description: "{{ doc('resource_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: slot, description: "{{ doc('slot') }}"}
      - {name: product, description: "{{ doc('product') }}"}
      - {name: market_mw, description: "{{ doc('market_mw') }}"}
      - {name: dispatch_mw, description: "{{ doc('dispatch_mw') }}"}
      - {name: predispatch_mw, description: "The last pre-dispatch constrained schedule (3.5.10)."}
      - {name: actual_mw, description: "Reserve actually provided. Blank is the dispatch."}
      - {name: reason_code, description: "Why an intertie transaction was cut (3.5.5)."}
      - {name: file_line, description: "{{ doc('file_line') }}"}
      - {name: other_file_line, description: "{{ doc('other_file_line') }}"}
