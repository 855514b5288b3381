"""Why a line may differ: the words for the analyst, and the correction that a notice proposes."""

from __future__ import annotations

from typing import NamedTuple

from cmsc.engine import Connection, values


class Cause(NamedTuple):
    summary: str
    calculation: str  # the proposed correction to the calculation
    data: str = ""  # the proposed adjustment to the data, if the data is in doubt
    look_at: str | None = None  # a hint for the analyst, which no notice repeats
    amendable: bool = False  # whether a rule that we lack could be behind it
    for_operator: str = ""  # where the summary would not do in a notice

    @property
    def reason(self) -> str:
        return self.for_operator or self.summary


BY_HAND = "by_hand"
_PRODUCT = "Settle the quantity times the price, rounded to the cent."
_AGAIN = "Calculate the credit again under section 3.5.2."
_REMOVE = "Remove the amount from the statement."
_SIGN_TEST = "the sign test and the exclusions"
_AS_SECTION = "Settle OP(M) less the greater of OP(D) and OP(A), subject to the sign test of section 3.5.2."
_QUANTITIES = {
    "market_schedule": ("the market schedule", "in the source rows", "the market schedule"),
    "dispatch_schedule": ("the dispatch schedule", "in the source rows", "the dispatch schedule"),
    "readings": ("the actual quantity", "that is given as ours", "the meter readings"),
}

# By the `cause_kind` that differences.sql gives each line.
CAUSES = {
    "missing": Cause("the statement has no such line", "Add the amount to the statement.", amendable=True),
    "open_period": Cause("the billing period is not closed here", _REMOVE, for_operator="we calculate no such amount"),
    "foreign_location": Cause(
        "the location is not a resource of this participant here",
        _REMOVE,
        "Assign the location to its owner.",
        for_operator="the location is not one of our resources",
    ),
    "unconstrained": Cause(
        "our market and dispatch schedules do not differ", _REMOVE, "Use the schedules in the source rows."
    ),
    "extra": Cause("our run has no such line", _REMOVE),
    "share": Cause(
        "the pool or the energy withdrawn differs",
        "Calculate the share again.",
        "Use the pool and the withdrawals that are given as ours.",
    ),
    "amount": Cause("the amount alone differs", "Settle the amount that is given as ours."),
    "reason_code": Cause(
        "the reason code differs", "Apply section 3.5.4 by that code.", "Use the reason code in the source rows."
    ),
    "section": Cause("we apply a section that the statement does not", "Apply the section that is named."),
    "price_limit": Cause(
        "the price limit differs", "Apply the price limit of section 3.5.6 or 3.5.6A as given.", amendable=True
    ),
    **{
        kind: Cause(f"{name} differs", _AGAIN, f"Use {name} {where}.", hint)
        for kind, (name, where, hint) in _QUANTITIES.items()
    },
    **{
        f"{kind}_or_offer": Cause(
            f"{name} or the offer differs",
            _AGAIN,
            f"Use the offer or bid and {name} {where}.",
            f"{hint} and the offer",
            amendable=True,
        )
        for kind, (name, where, hint) in _QUANTITIES.items()
    },
    "hourly_price": Cause(
        "the operating profits differ, and our day has hourly prices", _AGAIN, look_at="our hourly price"
    ),
    "profits": Cause(
        "the operating profits differ, by the price, the offer or a quantity",
        _AGAIN,
        "Use the price, the offer or bid and the quantities that are given as ours.",
        "the price, the offer and the quantities",
        amendable=True,
    ),
    "unpaid": Cause("the statement pays nothing", _AS_SECTION, look_at=_SIGN_TEST, amendable=True),
    "no_profits": Cause("the statement gives no operating profits", _AS_SECTION, amendable=True),
    "arithmetic": Cause(
        "the amount does not follow from the statement's own operating profits", _AS_SECTION, amendable=True
    ),
    "sign_test": Cause(
        "the operating profits agree",
        _AS_SECTION,
        look_at=_SIGN_TEST,
        amendable=True,
        for_operator="the operating profits agree, but the amount does not",
    ),
    "quantity": Cause(
        "the quantity differs", _PRODUCT, "Use the quantity that is given as ours.", "the readings or the schedule"
    ),
    "price": Cause("the price differs", _PRODUCT, "Use the price that is given as ours.", amendable=True),
    "hourly_price_alone": Cause(
        "the price differs, and our day has hourly prices", _PRODUCT, look_at="our hourly price"
    ),
    "quantity_and_price": Cause(
        "the quantity and the price differ", _PRODUCT, "Use the quantity and the price that are given as ours."
    ),
    "product": Cause(
        "the amount does not follow from the statement's own quantity and price", _PRODUCT, amendable=True
    ),
    "no_quantity": Cause("the statement gives no quantity or no price", _PRODUCT, amendable=True),
    BY_HAND: Cause(
        "the amount is not checked here, and another was expected",
        "Settle the amount that is given as ours.",
        for_operator="we expect another amount",
    ),
    "tax": Cause("the tax differs", "Calculate the tax again, at the rate in force on the trading day."),
}


def load_causes(con: Connection) -> None:
    rows = values((kind, cause.summary, cause.look_at, cause.amendable) for kind, cause in CAUSES.items())
    con.execute(f"create temp table causes (cause_kind, summary, look_at, amendable) as values {rows}")
