"""What is taken back from a line: the 3.5.7 adjustment, then each recovery in order."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from tests.reference.dates import DAY, month_end

REDISTRIBUTED_UNDER = {
    "3.5.7": "4.8.2.6",
    "3.5.1A": "4.8.2.5",
    "3.5.6B": "4.8.2.5",
    "3.5.6C": "4.8.2.5",
    "3.5.6D": "4.8.2.5",
    "3.5.7A": "4.8.2.6",
    "3.5.9": "4.8.2.13",
    "3.5.10": "4.8.2.15",
}
NEED_A_CASE = ("3.5.6B", "3.5.6C", "3.5.6D")
DESIGNATED_ZONES = ("MBSI", "PQSK", "MNSI")


@dataclass(frozen=True)
class Claim:
    day: date
    participant_id: str
    resource_id: str
    section: str
    taken: Fraction
    period_end: date | None = None  # None while it awaits a case
    case_id: str | None = None
    unclaimed: Fraction = Fraction(0)  # what no claim took of its line


def negative_offer_adjustment(market, line):
    if (
        date(2003, 6, 26) <= market.day <= date(2004, 8, 31)
        and line.kind in ("generator", "import")
        and line.issued["market_mw"] - line.issued["dispatch_mw"] >= 1
        and line.section != "3.5.4"
    ):
        return line.amount_with(curve=line.limited(line.curve, 0)) - line.amount
    return 0


def capped_up_to(curve, mw, cap):
    """The curve with its first `mw` offered at no more than `cap`."""
    lower = [(min(price, cap), min(quantity, mw)) for price, quantity in curve]
    return lower + [(price, quantity) for price, quantity in curve if quantity > mw]


def was_cut_in_predispatch(market, line):
    if market.day >= date(2015, 9, 18):
        covered = line.kind in ("import", "export")
    else:
        designated = line.kind == "import" and line.resource["zone"] in DESIGNATED_ZONES
        covered = designated and market.day >= date(2012, 10, 1)
    predispatch = line.issued["predispatch_mw"]
    return covered and line.dispatch < line.market and predispatch is not None and predispatch < line.market


def measured(market, line):
    """Each recovery that applies, in order: its section, its full size and its case."""

    def minimum_loading_point():
        return market.converted(line.resource_id, line.resource["mlp_mw"])

    if market.event("own_limitation", line) and line.dispatch < line.market:
        yield "3.5.1A", line.credit, None
    if event := market.event("mlp_offer_raised", line):
        curve = capped_up_to(line.curve, minimum_loading_point(), event["price"])
        yield "3.5.6B", line.credit - line.amount_with(curve=curve), event["case_id"]
    if event := market.event("safety_or_law", line):
        yield "3.5.6C", line.credit, event["case_id"]
    if event := market.event("related_fuel", line):
        curve = [(min(price, event["price"]), quantity) for price, quantity in line.curve]
        yield "3.5.6D", line.credit - line.amount_with(curve=curve), event["case_id"]
    if market.event("next_day_mlp", line):
        mlp = minimum_loading_point()
        if line.dispatch > line.market and line.market < mlp:
            yield (
                "3.5.7A",
                line.amount_with(dispatch=min(line.dispatch, mlp), actual=min(line.actual, mlp)),
                None,
            )
    if event := market.event("replacement_energy", line):
        curve = market.energy_curve(line.resource_id, line.hour, offered_by=event["original_resource_id"])
        yield "3.5.9", line.credit - line.amount_with(curve=curve), None
    if was_cut_in_predispatch(market, line):
        mw = max(line.dispatch, line.issued["predispatch_mw"])
        yield "3.5.10", line.amount_with(dispatch=mw, actual=mw), None


def recover(market, line, withhold):
    """Take what is withheld off the line, and return the claims that are posted later."""
    if line.product != "energy":
        return []
    whose = (market.day, line.resource["participant_id"], line.resource_id)
    period_end = month_end(market.day)
    adjustment = negative_offer_adjustment(market, line)
    claims = [Claim(*whose, "3.5.7", -adjustment, month_end(period_end + DAY))] if adjustment else []
    if line.amount <= 0:
        return claims
    left, takings = max(0, line.amount + adjustment), []
    for section, size, case_id in measured(market, line):
        taken = max(0, min(size, left))
        left -= taken
        takings.append((section, taken, case_id))
    for section, taken, case_id in takings:
        if section in NEED_A_CASE:
            claims.append(Claim(*whose, section, taken, case_id=case_id, unclaimed=left))
        elif section in withhold or (section == "3.5.10" and market.day >= date(2015, 12, 11)):
            line.amount -= taken
            line.section = line.section or (section if taken else None)
        elif taken:
            claims.append(Claim(*whose, section, taken, period_end))
    return claims
