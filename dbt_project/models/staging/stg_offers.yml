models:
  - name: stg_offers
    description: >
      Offers and bids as issued (3.5.2). One row per resource, product and hour.
    columns:
      - {name: resource_id, description: "{{ doc('resource_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: hour, description: "{{ doc('hour') }}"}
      - {name: product, description: "{{ doc('product') }}"}
      - {name: curve, description: "{{ doc('curve') }}"}
      - {name: received, description: "When the curve was received."}
      - {name: file_line, description: "{{ doc('file_line') }}"}
      - {name: scattered, description: "Whether its pairs came out of order, or with other lines between them."}
