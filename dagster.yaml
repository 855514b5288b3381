# For `dagster dev` in a checkout. `cmsc ui` writes its own into the home.
telemetry:
  enabled: false
nux:
  enabled: false
