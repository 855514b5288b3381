"""Numbers that often land on a half cent, on zero, on a limit or on each other."""

from decimal import Decimal

PARTICIPANTS = ("007", "7", "P10", "P2", "Z", "a")  # in the order of text, which is not that of numbers


def between(rng, low, high, places):
    return Decimal(rng.randint(round(low * 10**places), round(high * 10**places))).scaleb(-places)


def price(rng):
    return rng.choice(
        [
            rng.choice([-2000, -125, -50, 0, 40, 2000]),
            between(rng, -160, 20, 2),
            *[between(rng, 0, 120, 2)] * 2,
        ]
    )


def megawatts(rng):
    """An odd number of cents on 6 MW for one interval is a half cent."""
    return rng.choice([0, 60, *[6 * rng.randint(1, 20)] * 3, between(rng, 0, 120, 3)])


def curve(rng, falling=False):
    quantities = sorted({megawatts(rng) for _ in range(rng.randint(0, 3))} | {rng.choice([96, 126, 126])})
    prices = sorted((price(rng) for _ in quantities), reverse=falling)
    return [{"price": p, "quantity_mw": q} for p, q in zip(prices, quantities, strict=True)]


def schedule(rng, kind, product):
    market = megawatts(rng)
    nearly = max(0, market - rng.choice([1, Decimal("0.999"), Decimal("0.001")]))
    row = {"market_mw": market, "dispatch_mw": rng.choice([market, nearly, *[megawatts(rng)] * 4])}
    if product != "energy":
        row["actual_mw"] = rng.choice([None, megawatts(rng)])
    if kind in ("import", "export"):
        row["predispatch_mw"] = rng.choice([None, market, *[megawatts(rng)] * 3])
        row["reason_code"] = rng.choice(["TLRe", "MrNh", "TLRi", *[None] * 9])
    return row


def reading(rng, main_channel, most_mw, intervals):
    """500 kWh in an interval is 6 MW, and 0.5 kWh is half of the last place of an MWh."""
    main = rng.choice(
        [
            500 * rng.randint(0, most_mw // 6) + rng.choice([0, 0, Decimal("0.5")]),
            between(rng, 0, most_mw * 1000 / 12, 3),
        ]
    )
    other = rng.choice([None, 0, between(rng, 0, 90, 3)])
    odd = Decimal("0.006") if intervals > 1 and rng.random() < 0.3 else 0  # its twelfth is a tie
    return {"injected_kwh": other, "withdrawn_kwh": other, main_channel: main * intervals + odd}


def coefficients(rng, weight):
    return {
        "weight": between(rng, weight - 0.01, weight + 0.01, rng.choice([2, 9])),
        "mec": rng.choice([None, between(rng, 0.99, 1.01, 9)]),
        "loss_pct": rng.choice([None, between(rng, -1, 3, 1), between(rng, -1, 3, 9)]),
    }


def dmp_factor(rng):
    if rng.random() < 0.4:
        return {"method": "correlation", "value": between(rng, 0.97, 1.03, rng.choice([6, 9]))}
    return {"method": "loss", "value": rng.choice([None, between(rng, -1, 3, 1), between(rng, -1, 3, 9)])}
