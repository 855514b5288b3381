"""Rounding and splitting of exact fractions."""

from decimal import Decimal
from fractions import Fraction


def scaled(value, places):
    """The nearest whole number of 10^-places, halves away from zero."""
    size = (2 * abs(value.numerator) * 10**places + value.denominator) // (2 * value.denominator)
    return size if value.numerator >= 0 else -size


def rounded(value, places):
    return Fraction(scaled(value, places), 10**places)


def decimal(value, places):
    return None if value is None else Decimal(scaled(value, places)).scaleb(-places)


def sign(value):
    return (value > 0) - (value < 0)


def split(pool, weights):
    """Shares of `pool` to the cent, by largest remainder of its size. Ties go to the lower name."""
    total = sum(weights.values())
    if not total:
        return {"UNALLOCATED": pool}
    cents = int(abs(pool) * 100)
    exact = {name: Fraction(cents * weight, total) for name, weight in weights.items()}
    shares = {name: int(share) for name, share in exact.items()}
    by_remainder = sorted(exact, key=lambda name: (shares[name] - exact[name], name))
    for name in by_remainder[: cents - sum(shares.values())]:
        shares[name] += 1
    return {name: Fraction(sign(pool) * share, 100) for name, share in shares.items()}
