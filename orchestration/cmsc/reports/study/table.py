"""One of the study's tables."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class StudyTable:
    number: int
    title: str
    about: str
    rows: list[dict[str, Any]]
    warnings: list[str] = field(default_factory=list)

    @property
    def columns(self) -> list[str]:
        return list(self.rows[0]) if self.rows else []

    @property
    def cells(self) -> list[list[Any]]:
        return [list(row.values()) for row in self.rows]
