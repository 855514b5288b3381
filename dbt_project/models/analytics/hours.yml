models:
  - name: resource_days
    description: "Each resource that can earn CMSC, on each settled day."
    data_tests:
      - one_row_per: {arguments: {grain: "resource_id, trading_date"}}
    columns:
      - &resource_id {name: resource_id, description: "The resource."}
      - &trading_date {name: trading_date, description: "The trading day."}
      - &participant_id {name: participant_id, description: "The resource's owner on the day."}
      - &kind {name: kind, description: "The kind of resource."}
      - {name: fuel, description: "Its fuel."}
      - &mlp_mw {name: mlp_mw, description: "Its minimum loading point, as registered."}
      - &amount {name: amount, description: "CMSC paid on the day, for all products."}
      - {name: history_days, description: "Its settled days within the outlier screen's history."}
      - {name: largest_before, description: "The largest amount on one of those days, without its sign."}
  - name: resource_hours
    description: "Each of their hours, with its energy schedules as issued and its CMSC."
    data_tests:
      - one_row_per: {arguments: {grain: "resource_id, hour_number"}}
    columns:
      - *resource_id
      - *trading_date
      - &hour {name: hour, description: "Hour ending, 1 to 24."}
      - {name: hour_number, description: "Hours since the market opened, to follow a run across midnight."}
      - *participant_id
      - *kind
      - *mlp_mw
      - {name: market_mw, description: "The mean market schedule."}
      - {name: dispatch_mw, description: "The mean dispatch schedule."}
      - {name: first_dispatch_mw, description: "The dispatch in interval 1."}
      - {name: last_dispatch_mw, description: "The dispatch in interval 12."}
      - {name: constrained_off_mw, description: "The mean MW of the market schedule that was not dispatched."}
      - *amount
      - {name: constrained_on_amount, description: "Energy CMSC of the intervals constrained on. Blank if there is none."}
      - {name: constrained_off_amount, description: "The same for those constrained off."}
      - {name: has_event, description: "Whether any event covers a part of the hour."}
  - name: offer_prices
    description: "Two prices of each generator's hourly energy offer."
    data_tests:
      - holds: {arguments: {condition: "coalesce(mlp_price >= first_price, true)"}}
    columns:
      - *resource_id
      - *trading_date
      - *hour
      - {name: first_price, description: "The price of its first MW."}
      - {name: mlp_price, description: "The highest price up to its minimum loading point, if it has one."}
