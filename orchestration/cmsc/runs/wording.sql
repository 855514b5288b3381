-- Values in words. 0.990000000 is 0.99.
create or replace macro trimmed(number) as (regexp_replace(number::varchar, '\.0*$|(\.\d*[1-9])0+$', '\1'));

create or replace macro curve_text(curve) as (
    array_to_string(list_transform(curve, lambda s: s.price::varchar || ' to ' || trimmed(s.to_mw) || ' MW'), ', ')
);
