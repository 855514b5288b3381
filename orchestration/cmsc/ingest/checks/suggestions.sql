-- An id as typed, with any character that cannot be seen or told from a space written as <U+00A0>.
create or replace temp macro spelt_out(given_id) as (
    array_to_string(
        list_transform(
            string_split(given_id, ''),
            lambda c: if(c != ' ' and regexp_matches(c, '[\p{Z}\p{C}]'), format('<U+{:04X}>', unicode(c)), c)
        ),
        ''
    )
);

create or replace temp macro visible_letters(id) as (lower(regexp_replace(id, '[\p{Z}\p{C}]', '', 'g')));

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
        list_filter(known_ids, lambda known: visible_letters(known) = visible_letters(given_id))[1],
        list_filter(known_ids, lambda known: len(known) > 4 and damerau_levenshtein(known, given_id) = 1)[1]
    )
);

create or replace temp macro suggestion(given_id, known_ids) as (
    coalesce('Did you mean ' || spelt_out(meant_id(given_id, known_ids)) || '? ', '')
);

create or replace temp macro hours_in_words(hours) as (
    case
        when len(hours) = 1 then format('hour {}', hours[1])
        when len(hours) = list_max(hours) - list_min(hours) + 1
            then format('hours {} to {}', list_min(hours), list_max(hours))
        else 'hours ' || array_to_string(list_sort(hours), ', ')
    end
);
