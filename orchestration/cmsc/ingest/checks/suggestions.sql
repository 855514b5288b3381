-- The registered id that a spreadsheet may have turned into this one: 000123 into 123, or a long
-- number into 2,31282E+13. Failing that, one that differs by a slip of the keyboard.
create or replace temp macro meant_id(given_id, known_ids) as (
    coalesce(
        list_filter(known_ids, lambda known: ltrim(known, '0') = ltrim(given_id, '0') and known != given_id)[1],
        list_filter(
            known_ids,
            lambda known: regexp_full_match(given_id, '\d[.,]\d+[eE]\+?\d+')
            and abs(try_cast(known as double) / try_cast(replace(given_id, ',', '.') as double) - 1) < 0.00001
        )[1],
        list_filter(known_ids, lambda known: lower(known) = lower(given_id))[1],
        list_filter(known_ids, lambda known: len(known) > 4 and damerau_levenshtein(known, given_id) = 1)[1]
    )
);

create or replace temp macro suggestion(given_id, known_ids) as (
    coalesce('Did you mean ' || meant_id(given_id, known_ids) || '? ', '')
);
