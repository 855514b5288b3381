models:
  - name: stg_meter_days
    description: >
      Finds the few days whose readings need more than a pass (3.1.4A). One row per meter and day.
    columns:
      - {name: meter_id, description: "{{ doc('meter_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: revised, description: "Whether any interval may have two rows for one channel."}
      - {name: regular, description: "Whether every interval has exactly one row, with a reading."}
      - {name: paired, description: "Whether every interval has exactly one row for each channel, with a reading."}
      - {name: first_kwh, description: "The larger channel of the day's first interval, over all its rows."}
      - {name: last_kwh, description: "The larger channel of the day's last interval, over all its rows."}
      - {name: peak_kwh, description: "The highest reading of either channel."}
      - {name: total_kwh, description: "The sum of each row's larger channel. It only picks days for a closer look."}
      - {name: file_line, description: "{{ doc('file_line') }}"}
