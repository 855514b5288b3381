"""A share of a pool: the weights, the whole cents and the remainder cent."""

from __future__ import annotations

from decimal import Decimal

from cmsc.trace.explain.document import Ledger, LedgerRow, Row, trimmed

CENT = Decimal("0.01")
WEIGHT_IS = "A weight is the MW withdrawn, summed over intervals: 12 × AQEW if metered, and D for an export."


def share_ledger(name: str, section: str, share: Row, stored: Decimal, own_data: bool) -> Ledger:
    pool, weight, whole = share["pool"], trimmed(share["weight"]), trimmed(share["total_weight"])
    cent = CENT.copy_sign(pool) if share["remainder_cent"] else 0
    rounding = "to the nearest cent" if own_data else "in whole cents"
    steps = [LedgerRow(f"{pool:,f} × {weight:,f} / {whole:,f}, {rounding}", section, share["amount"] - cent)]
    if cent:
        steps.append(LedgerRow("a cent left over, as its remainder is among the largest", section, Decimal(cent)))
    return Ledger(name, steps, stored)


def how_shared(share: Row, own_data: bool) -> str:
    if share["participant_id"] == "UNALLOCATED":
        return "Nobody withdrew energy, so the whole pool is left unallocated."
    weights = f"The participant's weight is {trimmed(share['weight']):,f} of {trimmed(share['total_weight']):,f}"
    if own_data:
        return f"{weights}, which is 12 × the withdrawn_mwh of market_totals."
    got = "gets one" if share["remainder_cent"] else "gets none"
    return f"{weights}. Cents left over go to the largest remainders, on a tie to the lower id. This share {got}."
