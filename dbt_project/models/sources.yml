sources:
  - name: inputs
    description: Every row that the input files gave, with hourly rows spread over their intervals.
    tables:
      - name: resources
      - name: totalization
      - name: dmp_factors
      - name: prices
      - name: schedules
      - name: offers
      - name: meters
      - name: telemetry
      - name: events
      - name: cases
      - name: period_amounts
      - name: market_totals
      - name: adjustments

  # The scope is passed in tables: changing `--vars` would make dbt parse the project again.
  - name: batch
    description: What one batch settles.
    tables:
      - name: days
        description: Its trading days, each with the last `received` date that it sees.
      - name: rules
        description: The rulebook's values on each of those days.
