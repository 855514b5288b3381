"""The two parts of a settlement: a step makes relations, and a check only finds faults in them.

Each names the relations that it reads. All may also read `batch.days` and `batch.rules`, and call the macros.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from cmsc.engine import Connection
from cmsc.faults import Fault
from cmsc.settlement.unit import Unit


@dataclass(frozen=True)
class Step:
    run: Callable[[Connection], object]
    reads: tuple[str, ...]
    makes: tuple[str, ...]
    units: tuple[Unit, ...] = ()  # the rules that it applies, which read more

    def relations_read(self, kinds: Collection[str] | None = None) -> set[str]:
        """With those that its units read. With `kinds`, only the units that reach such resources count."""
        units = [unit for unit in self.units if kinds is None or not set(kinds).isdisjoint(unit.kinds)]
        return {*self.reads, *(column.partition(".")[0] for unit in units for column in unit.columns)}


class Severity(Enum):
    REFUSAL = auto()  # the day leaves `batch.days`, and so every later result
    WARNING = auto()  # the day is computed, and the run then decides whether a doubt refuses it


@dataclass(frozen=True)
class Check:
    find: Callable[[Connection], list[Fault]]
    reads: tuple[str, ...]
    severity: Severity


def needed_for(order: Sequence[Step | Check], wanted: Collection[str], given: Collection[str] = ()) -> list[Step]:
    """The steps that lead to the wanted relations from the models and those given, in their order."""
    needed: list[Step] = []
    missing = set(wanted)
    for step in reversed(order):
        if isinstance(step, Step) and not missing.isdisjoint(step.makes):
            needed.insert(0, step)
            missing |= step.relations_read() - set(given)
    return needed
