models:
  - name: revised_schedules
    description: >
      Both schedules, for energy and reserve, as issued and at the defined metering point (3.1.4A). One row per
      resource, product and interval. It needs no meter data, and is posted the day after the dispatch day.
    data_tests:
      - one_row_per:
          name: one_revised_schedule_an_interval
          arguments: {grain: 'resource_id, trading_date, hour, "interval", product'}
      - holds:
          name: conversion_keeps_the_order_of_schedules
          arguments: {condition: "sign(dispatch_mw - market_mw) in (0, sign(issued_dispatch_mw - issued_market_mw))"}
    columns:
      - name: participant_id
        data_type: varchar
        description: "{{ doc('participant_id') }}"
        config: {meta: {made_from: [stg_resources.participant_id]}}
      - name: resource_id
        data_type: varchar
        description: "{{ doc('resource_id') }}"
        config: {meta: {made_from: [stg_schedules.resource_id]}}
      - name: trading_date
        data_type: date
        description: "{{ doc('trading_date') }}"
        config: {meta: {made_from: [stg_schedules.trading_date]}}
      - name: hour
        data_type: tinyint
        description: "{{ doc('hour') }}"
        config: {meta: {made_from: [stg_schedules.slot]}}
      - name: interval
        data_type: tinyint
        description: "Five-minute interval, 1 to 12."
        quote: true
        config: {meta: {made_from: [stg_schedules.slot]}}
      - name: product
        data_type: varchar
        description: "{{ doc('product') }}"
        config: {meta: {made_from: [stg_schedules.product]}}
      - name: issued_market_mw
        data_type: decimal(12,3)
        description: "{{ doc('market_mw') }}"
        config: {meta: {made_from: [stg_schedules.market_mw]}}
      - name: issued_dispatch_mw
        data_type: decimal(12,3)
        description: "{{ doc('dispatch_mw') }}"
        config: {meta: {made_from: [stg_schedules.dispatch_mw]}}
      - name: factor
        data_type: decimal(18,11)
        description: "What both are multiplied by."
        config: {meta: {made_from: [conversion_factors.factor]}}
      - name: market_mw
        data_type: decimal(12,3)
        description: "The market schedule at the metering point."
        config: {meta: {made_from: [stg_schedules.market_mw, conversion_factors.factor_e11]}}
      - name: dispatch_mw
        data_type: decimal(12,3)
        description: "The dispatch schedule at the metering point."
        config: {meta: {made_from: [stg_schedules.dispatch_mw, conversion_factors.factor_e11]}}
