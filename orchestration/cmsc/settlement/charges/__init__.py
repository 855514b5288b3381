"""Every charge that reaches a statement.

The table `amounts`, the statements, invoices, estimates and journal, the lineage, `explain`, `diff`, `whatif`,
`reconcile` and the report all follow from these declarations.
"""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

from cmsc.engine import literal
from cmsc.rulebook import Rulebook
from cmsc.settlement.charges.charge import CHARGE_LINES, Charge, ChargeType, Grain, NumberedType

CHARGES = (
    Charge(
        "cmsc",
        "CMSC",
        (
            ChargeType("charge_type_energy", "CMSC, energy", Grain.INTERVAL),
            ChargeType("charge_type_10s", "CMSC, 10S reserve", Grain.INTERVAL),
            ChargeType("charge_type_10n", "CMSC, 10N reserve", Grain.INTERVAL),
            ChargeType("charge_type_30r", "CMSC, 30R reserve", Grain.INTERVAL),
        ),
        "It is the operating profit that a resource lost by following its dispatch (3.5.2).",
        table="cmsc_lines",
    ),
    Charge(
        "uplift",
        "uplift",
        (ChargeType("charge_type_uplift", "Hourly uplift", Grain.HOUR, is_share=True),),
        "The hour's CMSC is charged to those who withdrew energy in it.",
        table="uplift_lines",
    ),
    Charge(
        "manual",
        "manual lines",
        (
            ChargeType("charge_type_charged", "Charged under", Grain.DAY, True, items="charged_items"),
            ChargeType("charge_type_distributed", "Distributed under", Grain.DAY, True, items="distributed_items"),
        ),
        "A period's postings and its shares under 4.8, and the user's adjustments.",
        table="manual_lines",
    ),
    Charge(
        "energy",
        "energy",
        (
            ChargeType("charge_type_dispatchable", "Energy", Grain.INTERVAL),
            ChargeType("charge_type_non_dispatchable", "Energy, non-dispatchable", Grain.HOUR),
        ),
        "The quantity is what was injected less what was withdrawn, or for an import or export a twelfth of the "
        "dispatch as issued. A non-dispatchable resource has one line an hour, at the mean of the hour's 12 prices.",
        reads=(
            *("delivered_energy.injected_mwh", "delivered_energy.withdrawn_mwh", "stg_schedules.dispatch_mw"),
            *("stg_prices.price", "stg_resources.kind", "stg_resources.zone"),
        ),
    ),
    Charge(
        "reserve",
        "operating reserve",
        (
            ChargeType("charge_type_reserve_10s", "10S reserve", Grain.INTERVAL),
            ChargeType("charge_type_reserve_10n", "10N reserve", Grain.INTERVAL),
            ChargeType("charge_type_reserve_30r", "30R reserve", Grain.INTERVAL),
        ),
        "The quantity is a twelfth of the product's dispatch as issued, at its price in the resource's zone.",
        reads=("stg_schedules.dispatch_mw", "stg_prices.price", "stg_resources.zone"),
    ),
)
# Each table of lines, with the name of its charge. A row of `charge_lines` names its own.
LINE_TABLES = {CHARGE_LINES: ""} | {charge.table: charge.name for charge in CHARGES if not charge.switch}
SWITCHED = tuple(charge for charge in CHARGES if charge.switch)


def every_line(schema: str = "", tables: Iterable[str] = LINE_TABLES) -> str:
    """A query for the rows of all the tables of lines, with every column that any of them has, and `charge`."""
    named = {table: f", {literal(LINE_TABLES[table])} as charge" if LINE_TABLES[table] else "" for table in tables}
    prefix = f"{schema}." if schema else ""
    return " union all by name ".join(f"select *{charge} from {prefix}{table}" for table, charge in named.items())


def charge_types(rules: Rulebook, day: date) -> dict[int, NumberedType]:
    """Every charge type that the rules know on a day, by its number, with those of charges that are off."""
    found = []
    for charge in CHARGES:
        is_on = not charge.switch or rules.value(charge.switch, day)
        for kind in charge.types:
            for item in rules.value(kind.items, day) if kind.items else [""]:
                number, label = rules.value(kind.entry, day) + int(item.rpartition(".")[2] or 0), f"{kind.label} {item}"
                found.append(
                    NumberedType(number, charge.name, label.strip(), kind.grain, kind.is_share, charge.switch, is_on)
                )
    found += [
        NumberedType(it.charge_type, it.name, it.name, Grain.EITHER, False, None, True) for it in rules.charges_on(day)
    ]
    return {kind.number: kind for kind in sorted(found, key=lambda kind: kind.is_on)}


def label_of(charge: str) -> str:
    """A desk's own charge goes by its name."""
    return next((declared.label for declared in CHARGES if declared.name == charge), charge)
