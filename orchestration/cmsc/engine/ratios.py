"""Exact ratios, rounded once, half away from zero."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction

Exact = Decimal | Fraction | int


def rounded(value: Exact, places: int) -> Decimal:
    scaled = int(abs(Fraction(value)) * 10**places + Fraction(1, 2))
    return Decimal(scaled if value >= 0 else -scaled).scaleb(-places)


def percent(part: Exact, whole: Exact, places: int = 2) -> Decimal | None:
    """None if there is no whole."""
    return rounded(100 * Fraction(part) / Fraction(whole), places) if whole else None
