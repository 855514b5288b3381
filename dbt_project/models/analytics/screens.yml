models:
  - name: screen_offer_raised
    description: "A generator constrained on that then raised its price up to its minimum loading point (3.5.6B)."
    data_tests:
      - holds: {arguments: {condition: "from_hour <= to_hour and evidence is not null"}}
      - one_row_per: {arguments: {grain: "resource_id, trading_date, from_hour"}}
    columns:
      - &participant_id {name: participant_id, description: "The resource's owner on the day."}
      - &resource_id {name: resource_id, description: "The resource."}
      - &trading_date {name: trading_date, description: "The trading day."}
      - &from_hour {name: from_hour, description: "First hour."}
      - &to_hour {name: to_hour, description: "Last hour."}
      - &evidence {name: evidence, description: "What was seen, in a sentence."}
      - &suggested_event {name: suggested_event, description: "The kind of event that would take the credit back."}
      - &suggested_price {name: suggested_price, description: "That event's price."}
  - name: screen_load_not_following
    description: "A load paid for being constrained off while outside the deadband of its dispatch (3.5.1A)."
    data_tests:
      - holds: {arguments: {condition: "from_hour <= to_hour and evidence is not null"}}
      - one_row_per: {arguments: {grain: "resource_id, trading_date, from_hour"}}
    columns:
      - *participant_id
      - *resource_id
      - *trading_date
      - *from_hour
      - *to_hour
      - *evidence
      - *suggested_event
  - name: screen_next_day_mlp
    description: "A generator held on at its minimum loading point across midnight (3.5.7A)."
    data_tests:
      - holds: {arguments: {condition: "from_hour <= to_hour and evidence is not null"}}
      - one_row_per: {arguments: {grain: "resource_id, trading_date, from_hour"}}
    columns:
      - *participant_id
      - *resource_id
      - *trading_date
      - *from_hour
      - *to_hour
      - *evidence
      - *suggested_event
  - name: screen_unmarked_wheel
    description: "One participant's import and export of equal MW, with CMSC and no event (3.5.8)."
    data_tests:
      - holds: {arguments: {condition: "from_hour <= to_hour and evidence is not null"}}
      - one_row_per: {arguments: {grain: "resource_id, trading_date, from_hour"}}
    columns:
      - *participant_id
      - *resource_id
      - *trading_date
      - *from_hour
      - *to_hour
      - *evidence
      - *suggested_event
  - name: screen_ramp_down
    description: "A generator paid while ramping to zero after raising its offer."
    data_tests:
      - holds: {arguments: {condition: "from_hour <= to_hour and evidence is not null"}}
      - one_row_per: {arguments: {grain: "resource_id, trading_date, from_hour"}}
    columns:
      - *participant_id
      - *resource_id
      - *trading_date
      - *from_hour
      - *to_hour
      - *evidence
  - name: screen_paid_not_to_flow
    description: "A resource constrained off for nearly all of its market schedule, day after day."
    data_tests:
      - holds: {arguments: {condition: "from_hour <= to_hour and evidence is not null"}}
      - one_row_per: {arguments: {grain: "resource_id, trading_date, from_hour"}}
    columns:
      - *participant_id
      - *resource_id
      - *trading_date
      - *from_hour
      - *to_hour
      - *evidence
      - &run_began {name: run_began, description: "The first of the days in a row that the screen asks for."}
  - name: screen_high_offer
    description: "A generator or import constrained on, day after day, at offers far above the price."
    data_tests:
      - holds: {arguments: {condition: "from_hour <= to_hour and evidence is not null"}}
      - one_row_per: {arguments: {grain: "resource_id, trading_date, from_hour"}}
    columns:
      - *participant_id
      - *resource_id
      - *trading_date
      - *from_hour
      - *to_hour
      - *evidence
      - *run_began
  - name: screen_outlier
    description: "A day's CMSC far beyond the resource's own history."
    data_tests:
      - holds: {arguments: {condition: "from_hour <= to_hour and evidence is not null"}}
      - one_row_per: {arguments: {grain: "resource_id, trading_date, from_hour"}}
    columns:
      - *participant_id
      - *resource_id
      - *trading_date
      - *from_hour
      - *to_hour
      - *evidence
  - name: findings
    description: "The stretches of hours that the screens found, before they are priced and joined into runs of days."
    data_tests:
      - one_row_per: {arguments: {grain: "screen, resource_id, trading_date, from_hour"}}
    columns:
      - {name: screen, description: "The screen."}
      - *participant_id
      - *resource_id
      - *trading_date
      - *from_hour
      - *to_hour
      - *evidence
      - *suggested_event
      - *suggested_price
      - *run_began
      - {name: amount, description: "The CMSC of those hours."}
  - name: unscreened
    description: "The days on which a screen lacked what it needs."
    data_tests:
      - one_row_per: {arguments: {grain: "screens, resource_id, trading_date"}}
    columns:
      - {name: screens, description: "The screens concerned."}
      - *resource_id
      - *trading_date
      - {name: reason, description: "What was missing."}
