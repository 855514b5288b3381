create temp table issued_lines (
    billing_period varchar,
    participant_id varchar,
    kind varchar,
    for_period varchar,
    charge_type integer,
    amount decimal(18, 2),
    tax decimal(18, 2),
    total decimal(18, 2)
)
