models:
  - name: stg_resources
    description: >
      Resources valid on each day (3.5.2). One row per resource and day.
    columns:
      - {name: resource_id, description: "{{ doc('resource_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: participant_id, description: "{{ doc('participant_id') }}"}
      - {name: kind, description: "What it is."}
      - {name: zone, description: "The price zone: `ONZN` inside Ontario."}
      - {name: name, description: "A name for reports."}
      - {name: fuel, description: "Its fuel, for reports."}
      - {name: mlp_mw, description: "Minimum loading point."}
      - {name: tie_point_id, description: "The intertie metering point of an import or export."}
      - {name: location_id, description: "The operator's name for it. Blank is the `resource_id`."}
      - {name: file_line, description: "{{ doc('file_line') }}"}
