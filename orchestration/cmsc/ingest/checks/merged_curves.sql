-- All the rows of one key and one received date make one curve. These look like two.
with scattered as materialized (
    select * from stg_offers
    where scattered
),

pairs as (
    select
        scattered.trading_date,
        scattered.file_line as curve_file_line,
        format('{} for {} in hour {}', scattered.resource_id, scattered.product, scattered.hour) as subject,
        given.file_line,
        given.quantity_mw,
        given.price
    from scattered
    inner join inputs.offers as given using (resource_id, trading_date, hour, product)
    where
        given.received is not distinct from scattered.received
        and given.resource_id in (select curves.resource_id from scattered as curves)
),

-- A piece is a stretch of adjoining lines in which the quantity rises.
starts as (
    select
        *,
        coalesce(file_line - lag(file_line) over curve > 1 or quantity_mw < lag(quantity_mw) over curve, true) as starts
    from pairs
    window curve as (partition by curve_file_line order by file_line, quantity_mw)
),

curves as (
    select
        trading_date,
        curve_file_line,
        curve_file_line - line_of(curve_file_line) as of_file,
        count_if(starts) as piece_count,
        count(*) as pair_count,
        count(distinct quantity_mw) < pair_count as repeats_a_quantity,
        max(file_line - line_of(file_line)) > min(file_line) as in_several_files
    from starts
    group by trading_date, curve_file_line
),

-- An export that was never sorted breaks many curves into bits, so which of its lines adjoin says nothing.
unsorted_files as (
    select trading_date, of_file from curves
    where piece_count > 2 and not repeats_a_quantity and not in_several_files
    group by trading_date, of_file
    having count(*) >= 10
),

-- Only a curve in long pieces, or from several files, is worth sorting into lists.
suspects as (
    select curve_file_line from curves
    where
        in_several_files
        or (
            piece_count between 2 and pair_count // 2
            and (repeats_a_quantity or (trading_date, of_file) not in (from unsorted_files))
        )
),

numbered as (
    select
        *,
        count_if(starts) over (partition by curve_file_line order by file_line, quantity_mw) as piece
    from starts
    semi join suspects using (curve_file_line)
),

pieces as (
    select
        trading_date,
        curve_file_line,
        subject,
        min(file_line) as file_line,
        list(struct_pack(quantity_mw, price) order by quantity_mw, price) as pairs
    from numbered
    group by trading_date, curve_file_line, subject, piece
),

files as (
    select
        trading_date,
        curve_file_line,
        subject,
        min(file_line) as file_line,
        list_sort(list_distinct(flatten(list(pairs)))) as pairs
    from pieces
    group by trading_date, curve_file_line, subject, file_name(file_line)
),

merged as (
    select trading_date, curve_file_line, subject, max(file_line) as file_line from files
    group by trading_date, curve_file_line, subject
    having count(distinct pairs) > 1
    union
    -- Within a file the order of rows is free, so it takes pieces of several pairs whose quantities overlap.
    select trading_date, curve_file_line, subject, max(file_line) as file_line from pieces
    group by trading_date, curve_file_line, subject
    having
        count(distinct pairs) > 1
        and min(len(pairs)) > 1
        and max(pairs[1].quantity_mw) < min(pairs[-1].quantity_mw)
)

select
    trading_date,
    file_line,
    '' as column_name,
    format(
        'the curve of {} is given here and, with other pairs, in {}, line {}; nobody offered the two as one',
        subject, file_name(curve_file_line), line_of(curve_file_line)
    ) as cause,
    'If one replaces the other, give it a later received date, or name its file as the other''s with _v2' as remedy
from merged
