"""Our amounts against those of the operator's recorded statements."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from cmsc.engine import Connection, query_on, values
from cmsc.rulebook.calendar import spans
from cmsc.runs.replay import among
from cmsc.settlement.charges.charge import NumberedType
from cmsc.store import Home
from cmsc.store.operator_lines import operator_lines_query
from cmsc.store.register_statements import recorded_statements
from cmsc.trace.overview.focus import Focus


@dataclass(frozen=True)
class Checked:
    days: list[date]
    ours: Decimal
    theirs: Decimal

    @property
    def sentence(self) -> str:
        if not self.days:
            return "No statement of the operator's has been checked for this time and this run."
        return f"The operator's statements of this run were checked for {spans(self.days)}. No other day counts."


def checked_of(
    home: Home, con: Connection, focus: Focus, owners: Sequence[str], kinds: Mapping[int, NumberedType]
) -> Checked | None:
    """A statement counts only for the run that is shown. None in a home that records none."""
    if not recorded_statements(home):
        return None
    charges = values((number, kind.charge) for number, kind in kinds.items())
    statements = f"""(
        select * replace (nullif(resource_id, '') as resource_id),
            if(record_type = 'MP', 'manual', kinds.kind) as charge
        from ({operator_lines_query(home, focus.first, focus.last)})
        semi join versions using (run, trading_date)
        left join (values {charges}) as kinds (charge_type, kind) using (charge_type)
        where {among("participant_id", owners)}
    )"""
    relations = {
        "statements": statements,
        "ours": f"(from amounts where {focus.condition()})",
        "theirs": f"(from statements where {replace(focus, participant=None).condition()})",
    }
    [(days, ours, theirs)] = con.execute(query_on(__file__, "checked", **relations)).fetchall()
    return Checked(sorted(days or []), ours, theirs)
