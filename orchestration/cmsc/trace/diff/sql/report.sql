create macro cause_in_words(why) as (
    concat(why.subject, ': ', coalesce(why.old, 'none'), ' → ', coalesce(why.new, 'none'), ' (' || why.source || ')')
);

create table diff_lines as
with reasons as (
    select
        change_id,
        list(why order by kind = 'weight', kind != 'pool', why) as causes,
        string_agg(distinct kind, ', ' order by kind) as kinds,
        count(*) as cause_count
    from (select *, why['cause'] as kind from causes)
    group by change_id
),

labels as (
    select
        pair,
        any_value(run || ':' || version) filter (where side = 'old') as old_run,
        any_value(run || ':' || version) filter (where side = 'new') as new_run
    from sides
    group by pair
)

select
    changes.trading_date,
    changes.hour,
    changes."interval",
    changes.participant_id,
    changes.resource_id,
    changes.kind,
    changes.charge_type,
    changes.section,
    labels.old_run,
    labels.new_run,
    changes.old_amount,
    changes.new_amount,
    (changes.new_amount - changes.old_amount)::decimal(18, 2) as change,
    coalesce(reasons.kinds, 'unexplained') as cause,
    if(
        reasons.causes is null,
        ['no input or rule that it reads differs: were the two settled by different releases?'],
        list_transform(list_slice(reasons.causes, 1, asked.causes_shown), lambda why: cause_in_words(why))
        || if(
            reasons.cause_count > asked.causes_shown,
            [format('and {} more', reasons.cause_count - asked.causes_shown)],
            []
        )
    ) as in_words,
    array_to_string(in_words, '; ') as detail,
    coalesce(reasons.causes, []) as causes
from changes
cross join asked
inner join labels using (pair)
left join reasons using (change_id);

create view diff_totals as
select
    participant_id,
    charge_type,
    count(*) as changed_lines,
    sum(old_amount) as old_amount,
    sum(new_amount) as new_amount,
    sum(change) as change
from diff_lines
group by participant_id, charge_type;
