create temp table invoiced (
    participant_id varchar,
    for_period varchar,
    charge_type integer,
    amount decimal(18, 2),
    tax decimal(18, 2)
)
