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
      - name: method
        description: "loss or correlation; blank if it is not converted."
        config: {meta: {made_from: [stg_dmp_factors.method]}}
      - name: factor
        description: "The factor."
        config: {meta: {made_from: [stg_dmp_factors.method, stg_dmp_factors.value, stg_resources.kind]}}
      - name: factor_e11
        description: "The same as an integer with 11 decimals, for exact arithmetic."
        config: {meta: {made_from: [stg_dmp_factors.method, stg_dmp_factors.value, stg_resources.kind]}}
      - name: mlp_mw
        description: "The minimum loading point, converted."
        config: {meta: {made_from: [stg_resources.mlp_mw, stg_dmp_factors.value]}}
      - {name: file_line, description: "{{ doc('file_line') }}"}
