name: cmsc
profile: cmsc

flags:
  send_anonymous_usage_stats: false

# A model that is read once, or is too large to copy, says `view` in its own file.
models:
  cmsc:
    +materialized: table
    # The analytics read the warehouse, and all the other models a batch. One database never holds both.
    +enabled: "{{ not var('on_warehouse', false) }}"
    analytics:
      +enabled: "{{ var('on_warehouse', false) }}"
      +persist_docs: {relation: true, columns: true}
    marts:
      +contract:
        enforced: true
    reports:
      +contract:
        enforced: true
