"""The rules and rows that a what-if lays over those of the settled days."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from cmsc.faults import CmscError, nearest
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Rulebook
from cmsc.runs import stages
from cmsc.runs.batch import Batch, open_batch
from cmsc.runs.batch_inputs import stop_on
from cmsc.runs.stored import BatchInputs

NO_FILES = Snapshot(())
DATING_RULES = ("preliminary_lag_days", "final_lag_days", "holidays")


def examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).with_name("examples").glob("*.toml"))}


@dataclass(frozen=True)
class Scenario:
    overrides: str = ""  # as in a rules file
    extra: Snapshot = NO_FILES

    @staticmethod
    def of(rules: Path | None) -> Scenario:
        """From a rules file, or the name of a shipped example."""
        if rules is None:
            return Scenario()
        if not (path := rules if rules.exists() else examples().get(str(rules))):
            raise CmscError(
                f"{rules} is neither a file nor an example.{nearest(str(rules), examples())} "
                "`cmsc whatif --examples` lists the examples."
            )
        Rulebook.load(path)  # so that a fault names the file
        return Scenario(path.read_text(encoding="utf-8-sig"))

    @property
    def rules(self) -> Rulebook:
        return Rulebook.load().overridden(self.overrides)

    def warnings(self) -> list[str]:
        dating = [name for name in DATING_RULES if self.rules.entries[name].overridden]
        notes = [f"{name} has no effect here: each run keeps the date that it was issued on." for name in dating]
        return [*notes, *self.extra.not_read(), *self.extra.warnings()]

    def over(self, batch_inputs: BatchInputs) -> BatchInputs:
        snapshot = batch_inputs.snapshot.overlaid(self.extra)
        return replace(batch_inputs, snapshot=snapshot, rules=batch_inputs.rules.overridden(self.overrides))

    @contextmanager
    def settled(self, batch_inputs: BatchInputs, memory: str) -> Iterator[Batch]:
        with open_batch(self.over(batch_inputs), memory) as batch:
            stages.compute(batch)
            stop_on(batch.faults, "With these changes a day would be refused, so nothing was compared.")
            yield batch
