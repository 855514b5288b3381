"""What a resource's page says beside its amounts: its energy, and what its CMSC is made of."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from cmsc.engine import Connection, query_on
from cmsc.engine.connection import sql_list
from cmsc.trace.overview.focus import Focus

CENT, KWH, INTERVALS = Decimal("0.01"), Decimal("0.001"), 12
OF_A_RESOURCE = ("trading_date", "hour", "interval", "resource_id")


@dataclass(frozen=True)
class Constraint:
    """A resource's CMSC in one product and direction. Its dollars for megawatts and for price add up to its amount."""

    what: str
    mwh: Decimal
    amount: Decimal
    rate: Decimal | None  # $/MWh
    usual_rate: Decimal | None  # of every resource's lines of that product and direction, in the same time
    for_megawatts: Decimal  # what its MWh would have been paid at the usual rate

    @property
    def for_price(self) -> Decimal:
        return self.amount - self.for_megawatts


@dataclass(frozen=True)
class Operation:
    injected_mwh: Decimal | None  # An import or export has no meter.
    withdrawn_mwh: Decimal | None
    constraints: list[Constraint]


def operation_of(con: Connection, focus: Focus, of_others: Collection[date]) -> Operation:
    owned = f"not list_contains({sql_list(sorted(of_others), 'date')}, trading_date)"
    metered = f"select sum(injected_mwh), sum(withdrawn_mwh) from delivered_energy where {owned}"
    [(injected, withdrawn)] = con.execute(f"{metered} and {focus.condition(*OF_A_RESOURCE)}").fetchall()
    own, alike = focus.condition("participant_id", "resource_id"), focus.condition(*OF_A_RESOURCE[:3], "charge_type")
    lines = f"(select *, {own} as own from cmsc_lines where {alike})"
    rows = (
        con.execute(query_on(__file__, "constrained", lines=lines)).fetchall() if focus.charge in (None, "cmsc") else []
    )
    constraints = [
        Constraint(
            f"{product}, constrained {'on' if is_on else 'off'}",
            (mw / INTERVALS).quantize(KWH, ROUND_HALF_UP),
            amount,
            _cents(INTERVALS * amount / mw) if mw else None,
            _cents(INTERVALS * all_amount / all_mw) if all_mw else None,
            _cents(all_amount * mw / all_mw if all_mw else Decimal(0)),
        )
        for product, is_on, mw, amount, all_mw, all_amount in rows
    ]
    return Operation(injected, withdrawn, sorted(constraints, key=lambda it: (-abs(it.amount), it.what)))


def _cents(dollars: Decimal) -> Decimal:
    return dollars.quantize(CENT, ROUND_HALF_UP) + 0  # Adding zero drops the sign of −0.00.
