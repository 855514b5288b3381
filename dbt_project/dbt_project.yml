name: cmsc
profile: cmsc
macro-paths: [macros, materializations]

flags:
  send_anonymous_usage_stats: false

# A model that is read once, or is too large to copy, says `view` in its own file.
models:
  cmsc:
    +materialized: table
    marts:
      +contract:
        enforced: true
    reports:
      +contract:
        enforced: true
