create schema inputs;
create schema latest;
create schema own;

create table own.lines (
    resource_id varchar,
    trading_date date,
    hour tinyint,
    "interval" tinyint,
    quantity decimal(18, 6),
    price decimal(18, 6),
    amount decimal(18, 2)
);
