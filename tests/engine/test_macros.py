"""The SQL macros against exact fractions, on seeded random values."""

from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from cmsc.engine import connect, install_macros, values
from tests.reference.exact import rounded, sign, split

seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)


def numbers(low, high, places):
    return st.integers(int(low * 10**places), int(high * 10**places)).map(lambda n: Decimal(n).scaleb(-places))


# Few cents and multiples of 6 MW make halves of a cent common.
prices = numbers(-2000, 2000, 2) | numbers(Decimal("-0.05"), Decimal("0.05"), 2)
megawatts = numbers(0, 5000, 3) | st.integers(0, 9).map(lambda n: Decimal(6 * n))
curves = st.lists(st.tuples(megawatts, prices), min_size=1, max_size=20, unique_by=lambda pair: pair[0]).map(sorted)


@pytest.fixture(scope="module")
def con():
    with connect() as con:
        install_macros(con)
        yield con


def operating_profit(side, price, mw, pairs):
    steps = pairwise([(0, None), *pairs])
    total = sum(Fraction(price - offered) * Fraction(min(mw, top) - min(mw, low)) for (low, _), (top, offered) in steps)
    return rounded(side * total / 12, 2)


@seeded
@given(st.sampled_from([1, -1]), prices, curves, st.lists(st.tuples(megawatts, megawatts, megawatts), min_size=1))
@example(-1, Decimal("0.01"), [(Decimal(6), Decimal(0))], [(Decimal(6), Decimal(0), Decimal(0))])
def test_the_credit_is_exact_over_random_curves_prices_and_quantities(con, side, price, pairs, quantities):
    curve = ", ".join(f"{{mw: {mw}::decimal(12, 3), price: {offered}::decimal(9, 2)}}" for mw, offered in pairs)
    credits = con.execute(
        f"""select credit_with({side}, {price}::decimal(9, 2), m, d, a, curve_limited(curve, lower_limit(0, {price})))
        from (select col0::decimal(12, 3) m, col1::decimal(12, 3) d, col2::decimal(18, 3) a, curve_of([{curve}]) curve
            from (values {values(quantities)}))"""
    ).fetchall()
    limited = [(mw, max(offered, min(0, price))) for mw, offered in pairs]
    for (credit,), (m, d, a) in zip(credits, quantities, strict=True):
        on_market, *others = (operating_profit(side, price, mw, limited) for mw in (m, d, a))
        assert isinstance(credit, Decimal)
        assert credit == (on_market - max(others) if sign(d - m) == sign(a - m) else 0)


@seeded
@given(numbers(-10, 10, 9), numbers(-1000, 1000, 9), numbers(0, 2, 9), numbers(-99, 99, 9))
@example(Decimal(1), Decimal("-0.5"), Decimal("1.000000001"), Decimal(0))
def test_a_paths_running_product_is_rounded_once_from_its_exact_value(con, running, weight, mec, loss):
    link = f"link_coefficient({weight:f}, {mec:f}, {loss:f})"
    [(product,)] = con.execute(f"select from_billionths(through_link(to_billionths({running:f}), {link}))").fetchall()
    assert product == rounded(Fraction(running) * Fraction(weight) * Fraction(mec) * (1 + Fraction(loss) / 100), 9)


@seeded
@given(numbers(-(10**15), 10**15, 12) | numbers(-(10**6), 10**6, 12) | numbers(-9, 9, 1))
@example(Decimal("999999"))
@example(Decimal("999998.5"))
@example(Decimal("-999999.5"))
@example(Decimal("1000000.499999999999"))
def test_a_net_reading_is_rounded_half_away_from_zero_on_both_sides_of_64_bits(con, kwh):
    [(mwh,)] = con.execute(f"select rounded_mwh({kwh:f}::decimal(38, 12))").fetchall()
    assert mwh == rounded(Fraction(kwh) / 1000, 3)


@seeded
@given(numbers(-(10**6), 10**6, 3) | numbers(-1000, 1000, 3), st.integers(1, 10**12))
@example(Decimal(999), 10**12 - 1)
@example(Decimal(999), 10**12)
@example(Decimal("-0.001"), 5 * 10**10)
@example(Decimal("0.001"), 5 * 10**10 - 1)
@example(Decimal("999.001"), 5 * 10**10)
@example(Decimal("-999.001"), 5 * 10**10)
def test_a_converted_quantity_is_rounded_half_away_from_zero_on_both_sides_of_64_bits(con, mw, factor_e11):
    given = f"select {mw}::decimal(12, 3) as mw, {factor_e11}::bigint as factor"
    [(converted,)] = con.execute(f"select at_dmp(mw, factor) from ({given})").fetchall()
    assert converted == rounded(Fraction(mw) * Fraction(factor_e11, 10**11), 3)


@seeded
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(-1, 1)), min_size=1, max_size=8).map(sorted))
def test_equal_pairs_of_a_curve_count_once_and_rival_prices_are_kept(con, pairs):
    listed = ", ".join(f"{{mw: {mw}, price: {price}}}" for mw, price in pairs)
    [(curve,)] = con.execute(f"select curve_of([{listed}])").fetchall()
    steps = pairwise([(0, None), *sorted(set(pairs))])
    assert curve == [{"price": price, "from_mw": low, "to_mw": top} for (low, _), (top, price) in steps]


@seeded
@given(
    numbers(Decimal("-0.09"), Decimal("0.09"), 2) | numbers(-(10**9), 10**9, 2),
    st.lists(numbers(Decimal("0.001"), 10**9, 3) | st.just(Decimal(7)), min_size=1, max_size=30),
)
@example(Decimal(10**9), [Decimal(10**9)] * 3)
def test_shares_add_up_to_their_pool_from_a_few_cents_to_a_billion_dollars(con, pool, weights):
    by_name = {f"P{number}": weight for number, weight in enumerate(weights)}
    con.execute(
        f"""create or replace table claimants as select 1 pool_id, {pool}::decimal(18, 2) pool,
        col0 participant_id, col1::decimal(24, 3) weight from (values {values(by_name.items())})"""
    )
    shares = dict(con.execute("select participant_id, amount from split_pools('claimants')").fetchall())
    assert sum(shares.values()) == pool
    assert shares == split(Fraction(pool), {name: Fraction(weight) for name, weight in by_name.items()})
