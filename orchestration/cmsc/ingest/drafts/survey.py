"""Which of a file's columns have a meaning so far, while its entry is drafted."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from cmsc.ingest.columns import InputTable
from cmsc.ingest.drafts.draft import Draft
from cmsc.ingest.drafts.sample import NUMBER, Sample, SampleColumn
from cmsc.ingest.read.job import shown


@dataclass
class FileSurvey:
    table: InputTable
    sample: Sample
    name: str  # the file's, inside the input folder
    draft: Draft
    spare: list[SampleColumn]
    # Our columns that are accounted for, each with the file's column if one column gives it.
    given: dict[str, SampleColumn | None] = field(default_factory=dict)

    def lacks(self, name: str) -> bool:
        return name not in self.given and any(column.name == name for column in self.table.columns)

    def find(self, *, says: str = "", holds: str = "") -> list[SampleColumn]:
        """The spare columns whose heading has one of these words, and whose cells have this form."""
        return [it for it in self.spare if (not says or it.says(says)) and (not holds or it.holds(holds))]

    def numbers(self, says: str = "") -> list[SampleColumn]:
        """The spare columns that could be values."""
        return [column for column in self.find(says=says, holds=NUMBER) if not column.describes]

    def use(self, columns: Iterable[SampleColumn], *ours: str) -> None:
        """These columns give those of ours, in a way that the caller puts in the entry."""
        used = list(columns)
        self.spare = [column for column in self.spare if column not in used]
        self.given |= dict.fromkeys(ours, used[0] if len(used) == 1 else None)

    def name_column(self, ours: str, column: SampleColumn) -> None:
        self.use([column], ours)
        self.draft.decide(columns={ours: column.heading})


def some_of(texts: Iterable[str], most: int = 8) -> str:
    every = list(texts)
    return ", ".join(map(shown, every[:most])) + (f" and {len(every) - most} more" if len(every) > most else "")
