models:
  - name: conversion_factors
    description: >
      What each resource's energy quantities are multiplied by (3.1.4A). One row per resource and day.
    data_tests:
      - one_row_per:
          name: one_factor_a_day
          arguments: {grain: "resource_id, trading_date"}
      - holds:
          name: factors_are_positive
          arguments: {condition: "factor > 0"}
    columns:
      - {name: resource_id, description: "{{ doc('resource_id') }}"}
      - {name: trading_date, description: "{{ doc('trading_date') }}"}
      - {name: method, description: "loss or correlation; blank if it is not converted."}
      - {name: factor, description: "The factor."}
      - {name: factor_e11, description: "The same as an integer with 11 decimals, for exact arithmetic."}
      - {name: mlp_mw, description: "The minimum loading point, converted."}
      - {name: file_line, description: "{{ doc('file_line') }}"}
