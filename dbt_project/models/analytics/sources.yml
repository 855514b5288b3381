# On the warehouse, the tables of source `inputs` hold just the rows that each day's latest run saw.
sources:
  - name: latest
    description: The warehouse's settled tables, with the latest run of each day.
    tables:
      - name: cmsc_lines
      - name: recoveries
