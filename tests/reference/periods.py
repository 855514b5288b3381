"""A billing period's postings and its 4.8 shares."""

from collections import Counter

from tests.reference.exact import decimal, rounded, split
from tests.reference.inputs import Refused
from tests.reference.recoveries import REDISTRIBUTED_UNDER


def manual_line(day, participant_id, kind, section, amount, *, charge_type=None, resource_id=None, comment=None):
    if charge_type is None:
        _, _, group, item = section.split(".")
        charge_type = 8000 + 100 * int(group) + int(item)
    return {
        "billing_period": f"{day:%Y-%m}",
        "trading_date": day,
        "participant_id": participant_id,
        "resource_id": resource_id,
        "kind": kind,
        "section": section,
        "charge_type": charge_type,
        "amount": decimal(amount, 2),
        "comment": comment,
    }


def shares_of_market(pool, weights, market_mwh):
    """With a participant's own data: its part of a pool that the whole market shares."""
    if not market_mwh:
        return {}
    return {name: rounded(pool * weight / (12 * market_mwh), 2) for name, weight in weights.items()}


def determined(cases, end):
    """The amount of each case that these rows put in the period ending on `end`, or before it."""
    return {
        name: case["amount"] for name, case in cases.items() if case["determined_on"] and case["determined_on"] <= end
    }


def due(claims, now, before, end):
    """The claims that the period ending on `end` posts for. `now` and `before` are as `determined` gives them."""
    changed = {name for name, _ in now.items() ^ before.items()}
    return [claim for claim in claims if claim.period_end == end or claim.case_id in changed]


def postings(claims, now, before):
    """What is taken, by participant, resource and section: of each case, its whole less what it had taken before."""
    posted = taken_by([claim for claim in claims if claim.period_end], None)
    for case_id in {claim.case_id for claim in claims} - {None}:
        its_claims = [claim for claim in claims if claim.case_id == case_id]
        if case_id in now:
            posted.update(taken_by(its_claims, now[case_id]))
        if case_id in before:
            posted.subtract(taken_by(its_claims, before[case_id]))
    return posted


def taken_by(claims, amount):
    taken = Counter()
    for claim in claims:
        taken[claim.participant_id, claim.resource_id, claim.section] += claim.taken
    if amount is None:
        return taken
    if amount > sum(claim.taken + claim.unclaimed for claim in claims):
        raise Refused(f"a case of {amount} takes more than its lines were paid")
    if amount and not taken.total():
        raise Refused(f"a case of {amount} has no claim to split it by")
    return Counter(split(amount, taken) if amount else {})


def period_lines(end, posted, period_amounts, share_out, own_data):
    """`share_out` divides a pool among the participants."""
    pools = Counter()
    for (participant_id, resource_id, section), taken in sorted(posted.items()):
        yield manual_line(end, participant_id, "posting", section, -taken, charge_type=105, resource_id=resource_id)
        if not own_data:
            pools[REDISTRIBUTED_UNDER[section]] += taken
    for row in period_amounts:
        if row["billing_period"] == f"{end:%Y-%m}":
            item = row["section"]
            paid_out = row["amount"] if item.startswith("4.8.2.") else -row["amount"]
            pools[item] += paid_out
            if row["participant_id"]:
                yield manual_line(end, row["participant_id"], "counterparty", item, -paid_out, comment=row["comment"])
    for item, pool in sorted(pools.items()):
        for participant_id, share in sorted(share_out(pool).items()):
            yield manual_line(end, participant_id, "share", item, share)
