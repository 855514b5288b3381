models:
  - name: daily_by_resource
    description: "CMSC of each resource and day, from the latest runs."
    data_tests:
      - one_row_per: {arguments: {grain: "resource_id, trading_date"}}
    columns:
      - &trading_date {name: trading_date, description: "The trading day."}
      - &resource_id {name: resource_id, description: "The resource."}
      - &participant_id {name: participant_id, description: "The resource's owner on the day."}
      - &fuel {name: fuel, description: "The fuel in lower case, or else the kind of resource."}
      - &amount {name: amount, description: "CMSC paid on the day, for all products."}
      - &constrained_on {name: constrained_on, description: "The part for energy dispatched above the market schedule."}
      - &constrained_off {name: constrained_off, description: "The part for energy dispatched below it."}
      - &reserve {name: reserve, description: "The part for operating reserve."}
      - &recovered {name: recovered, description: "What postings take back from those lines, without a case."}
      - &held_for_cases {name: held_for_cases, description: "What cases claim from them (3.5.6E)."}
  - name: daily_by_participant
    description: "CMSC of each participant and day, from the latest runs."
    data_tests:
      - holds: {arguments: {condition: "amount = constrained_on + constrained_off + reserve"}}
    columns:
      - *trading_date
      - *participant_id
      - *amount
      - *constrained_on
      - *constrained_off
      - *reserve
      - *recovered
      - *held_for_cases
  - name: daily_by_fuel
    description: "CMSC of each fuel and day, from the latest runs."
    data_tests:
      - holds: {arguments: {condition: "amount = constrained_on + constrained_off + reserve"}}
    columns:
      - *trading_date
      - *fuel
      - *amount
      - *constrained_on
      - *constrained_off
      - *reserve
      - *recovered
      - *held_for_cases
  - name: monthly_by_resource
    description: "CMSC of each resource and month, from the latest runs."
    data_tests:
      - holds: {arguments: {condition: "amount = constrained_on + constrained_off + reserve"}}
    columns:
      - &billing_period {name: billing_period, description: "The month, as 2012-10."}
      - *resource_id
      - *participant_id
      - *amount
      - *constrained_on
      - *constrained_off
      - *reserve
      - *recovered
      - *held_for_cases
  - name: monthly_by_participant
    description: "CMSC of each participant and month, from the latest runs."
    data_tests:
      - holds: {arguments: {condition: "amount = constrained_on + constrained_off + reserve"}}
    columns:
      - *billing_period
      - *participant_id
      - *amount
      - *constrained_on
      - *constrained_off
      - *reserve
      - *recovered
      - *held_for_cases
  - name: monthly_by_fuel
    description: "CMSC of each fuel and month, from the latest runs."
    data_tests:
      - holds: {arguments: {condition: "amount = constrained_on + constrained_off + reserve"}}
    columns:
      - *billing_period
      - *fuel
      - *amount
      - *constrained_on
      - *constrained_off
      - *reserve
      - *recovered
      - *held_for_cases
