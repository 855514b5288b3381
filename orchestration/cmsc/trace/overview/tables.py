"""An overview as tables, for `cmsc explain` and for a page's workbook."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

from cmsc.engine.text import dollars
from cmsc.faults import CmscError, nearest
from cmsc.rulebook import Period
from cmsc.store import DAY, Home
from cmsc.store.reading import reading
from cmsc.trace.explain import UNALLOCATED
from cmsc.trace.explain.document import Explanation, Grid, Ledger, LedgerRow, Section
from cmsc.trace.overview import CHARGE_TYPE, ZERO, Overview, Portion, charge_label, overview_of, registered
from cmsc.trace.overview.focus import Focus

SPLIT = (
    "The part for megawatts is what its constrained MWh would be paid at the usual rate: that of all resources, "
    "for the same product, direction and time. The rest is for its price."
)
SPLIT_COLUMNS = ("CMSC for", "MWh", "$/MWh", "usual $/MWh", "for megawatts", "for price", "CMSC")


def explain_whole(
    home: Home, name: str, when: date | Period, run: str | None, number: int | None, participant: bool
) -> Explanation | None:
    """A resource's day or period, or a participant's day. None for a period and an id that is no resource's."""
    if isinstance(when, Period):
        focus = Focus(when, run=run, close=number)
        if participant or not home.catalog.select(DAY, run, when.first, when.last):
            return None
    else:
        focus = Focus(Period.of(when), when, run=run, version=number)
    pairs = registered(home, versions := focus.versions(home))
    if not any(name in pair for pair in pairs):  # A manual line may name an id that its day has not registered.
        with reading(home, versions, ["amounts"]) as con:
            pairs.update(
                con.execute("select distinct coalesce(resource_id, ''), participant_id from amounts").fetchall()
            )
    if not participant and any(name == resource for resource, _ in pairs):
        return as_explanation(overview_of(home, replace(focus, resource=name)))
    if name not in (ids := {UNALLOCATED, *(it for pair in pairs for it in pair)}) and focus.day:
        raise CmscError(f"{when} has no such resource or participant: {name}.{nearest(name, ids)}")
    return as_explanation(overview_of(home, replace(focus, participant=name))) if focus.day else None


def as_explanation(overview: Overview) -> Explanation:
    focus, whole = overview.focus, overview.whole
    summary = f"{dollars(abs(whole.amount))} is {'charged' if whole.amount < 0 else 'paid'}"
    summary += f" to {', '.join(overview.owners)}, all in." if focus.resource or focus.participant else " in all."
    steps = [LedgerRow(part.label, "", part.amount) for part in overview.parts[CHARGE_TYPE]]
    ledgers = [Ledger("all in", steps, whole.amount)]
    sections = [Section(heading, [*notes, grid]) for heading, (notes, grid) in tables_of(overview).items()]
    return Explanation(focus.title, overview.versions[-1], summary, sections, ledgers, made_from=overview.basis)


def tables_of(overview: Overview) -> dict[str, tuple[list[str], Grid]]:
    """By heading, each with the sentences that go before it."""
    tables: dict[str, tuple[list[str], Grid]] = {
        f"By {name}": ([], _divided(overview, name)) for name in overview.parts
    }
    if operation := overview.operation:
        if operation.injected_mwh is not None:
            energy = [(operation.injected_mwh, operation.withdrawn_mwh)]
            tables["Energy"] = [], Grid(("MWh injected", "MWh withdrawn"), energy)
        if rows := [
            (it.what, it.mwh, it.rate, it.usual_rate, it.for_megawatts, it.for_price, it.amount)
            for it in operation.constraints
        ]:
            tables["Megawatts and price"] = [SPLIT], Grid(SPLIT_COLUMNS, rows)
    if checked := overview.checked:
        compared = [(checked.ours, checked.theirs, checked.theirs - checked.ours)] if checked.days else []
        tables["Against the operator"] = [checked.sentence], Grid(("ours", "the operator's", "difference"), compared)
    return tables


def _divided(overview: Overview, name: str) -> Grid:
    charges = overview.charges if overview.charges[1:] and name != CHARGE_TYPE else []

    def row(part: Portion) -> list[object]:
        change = [part.change] if overview.has_changed else []
        return [part.label, *(part.by_charge.get(charge, ZERO) for charge in charges), part.amount, *change]

    columns = [name, *map(charge_label, charges), "amount", *["change"] * overview.has_changed]
    return Grid(columns, [row(part) for part in (*overview.parts[name], overview.whole)], totalled=True)
