-- Splits each pool to the cent by largest remainder of its absolute value; ties go to the lower id.
-- `claimants` names a table of (pool_id, pool, participant_id, weight), with weights above zero.
-- $1.00 over three equal weights is 0.34, 0.33 and 0.33.
create or replace macro split_pools(claimants) as table (
    with scaled as (
        select
            *,
            abs(to_cents(pool))::hugeint * (weight::decimal(30, 3) * 1000)::hugeint as dividend,
            sum(weight) over (partition by pool_id) as total_weight,
            (total_weight::decimal(30, 3) * 1000)::hugeint as divisor
        from query_table(claimants)
    ),

    ranked as (
        select
            *,
            dividend // divisor as whole_cents,
            row_number() over (partition by pool_id order by dividend % divisor desc, participant_id asc)
            <= abs(to_cents(pool)) - sum(dividend // divisor) over (partition by pool_id) as remainder_cent
        from scaled
    )

    select
        * exclude (dividend, divisor, whole_cents),
        from_cents(sign(pool) * (whole_cents + remainder_cent::int)) as amount
    from ranked
);

-- One participant's share of a pool, from the market's totals: pool x weight / total weight.
create or replace macro own_share(pool, weight, total_weight) as (
    from_cents(rounded_quotient(to_cents(pool)::hugeint * to_billionths(weight), to_billionths(total_weight)))
);
