-- A curve is a list of steps: a price that holds from one quantity to the next.
create or replace macro curve_step(step_price, step_from, step_to) as (
    struct_pack(
        price := step_price::decimal(9, 2),
        from_mw := step_from::decimal(12, 3),
        to_mw := step_to::decimal(12, 3)
    )
);

-- A curve from its (mw, price) pairs, sorted. Equal pairs count once.
create or replace macro curve_of(pairs) as (
    list_transform(
        list_filter(
            generate_series(1, len(pairs)),
            lambda i: i = 1 or pairs[i].mw != pairs[i - 1].mw or pairs[i].price != pairs[i - 1].price
        ),
        lambda i: curve_step(pairs[i].price, coalesce(pairs[i - 1].mw, 0), pairs[i].mw)
    )
);

-- 3.1.4A: every quantity moved to the defined metering point.
create or replace macro curve_at_dmp(curve, factor_e11) as (
    list_transform(
        curve, lambda s: curve_step(s.price, at_dmp(s.from_mw, factor_e11), at_dmp(s.to_mw, factor_e11))
    )
);

-- 3.5.6, 3.5.6A: the limit is the lesser of the rule's price and the market's; none without a rule.
create or replace macro lower_limit(rule_price, market_price) as (
    case when rule_price is not null then least(rule_price::decimal(9, 2), market_price) end
);

-- `greatest` skips a null limit, which is what having no limit means.
create or replace macro curve_limited(curve, price_floor) as (
    list_transform(curve, lambda s: curve_step(greatest(s.price, price_floor), s.from_mw, s.to_mw))
);

-- 3.5.6D: no price above a ceiling.
create or replace macro curve_capped(curve, ceiling_price) as (
    list_transform(curve, lambda s: curve_step(least(s.price, ceiling_price), s.from_mw, s.to_mw))
);

-- The part of a curve below a quantity, and the part above it.
create or replace macro curve_below(curve, mw) as (
    list_transform(curve, lambda s: curve_step(s.price, least(s.from_mw, mw), least(s.to_mw, mw)))
);
create or replace macro curve_above(curve, mw) as (
    list_transform(curve, lambda s: curve_step(s.price, greatest(s.from_mw, mw), greatest(s.to_mw, mw)))
);
