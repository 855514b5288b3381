# Your own dbt project. `cmsc analytics` builds it into schema `custom` of analytics.duckdb.
# cmsc writes the profile. models/sources.yml lists the tables that a model can read.
name: custom
profile: custom

flags:
  send_anonymous_usage_stats: false

models:
  +materialized: table
  +persist_docs:
    relation: true
    columns: true
