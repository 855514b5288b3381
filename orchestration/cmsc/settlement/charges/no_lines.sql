create or replace temp table charge_lines (
    participant_id varchar,
    resource_id varchar,
    trading_date date,
    hour tinyint,
    "interval" tinyint,
    charge varchar,
    charge_type integer,
    quantity decimal(18, 6),
    price decimal(18, 6),
    amount decimal(18, 2),
    zone varchar,
    product varchar
)
