models:
  - name: stg_irregular_schedules
    description: >
      The schedules of days that have revisions or halves, resolved and joined (3.5.2).
      One row per resource, product and interval.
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
      - {name: market_file_line, description: "Where the market schedule was given. Null if it was not."}
      - {name: dispatch_file_line, description: "Where the dispatch schedule was given. Null if it was not."}
