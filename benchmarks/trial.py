"""One market's files, and the programs that are timed on them in turn."""

import csv
import os
import shutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from benchmarks.markets import Market
from benchmarks.processes import CMSC, Measured, measure


@dataclass(frozen=True)
class Desk:
    """A version of the product, with its input folder and its home."""

    command: Path
    input: Path
    home: Path

    def run(self, *arguments: object, output: Path = Path(os.devnull)) -> Measured:
        return measure(self.command, *arguments, "--home", self.home, output=output)

    def settle(self, *arguments: object) -> Measured:
        return self.run("settle", self.input, *arguments)

    def settle_anew(self, *arguments: object) -> Measured:
        shutil.rmtree(self.home, ignore_errors=True)
        return self.settle(*arguments)

    def rows(self, table: str) -> list[dict[str, str]]:
        return list(csv.DictReader((self.input / f"{table}.csv").read_text().splitlines()))


@dataclass(frozen=True)
class Trial:
    market: Market
    data: Path  # keeps the generated markets
    work: Path
    released: Path
    rounds: int

    def desk(self, name: str, command: Path = CMSC, market: Market | None = None) -> Desk:
        folder = (market or self.market).linked_into(self.work / name / "input", self.data)
        return Desk(command, folder, self.work / name / "home")


def in_turn(rounds: int, programs: Mapping[str, Callable[[], Measured]], against: list[str]) -> dict[str, Measured]:
    """Run each once a round, so that a machine whose speed drifts treats all alike. Prints and returns the medians."""
    runs: dict[str, list[Measured]] = {name: [] for name in programs}
    for _ in range(rounds):
        for name, program in programs.items():
            runs[name].append(program())
    medians = {name: sorted(own, key=lambda run: run.seconds)[len(own) // 2] for name, own in runs.items()}
    for name, run in medians.items():
        ratios = (f"{_ratio(runs[name], runs[other])} × {other}" for other in against if other != name)
        _print(name, run, ratios)
    return medians


def show(label: str, run: Measured, **others: Measured) -> None:
    _print(label, run, (f"{run.seconds / other.seconds:.2f} × {name}" for name, other in others.items()))


def _ratio(runs: list[Measured], others: list[Measured]) -> str:
    """Taken within each round, as two medians may come from a quick minute and a slow one."""
    ratios = [run.seconds / other.seconds for run, other in zip(runs, others, strict=True)]
    return f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


def _print(label: str, run: Measured, ratios: Iterable[str]) -> None:
    figures = f"{run.seconds:8.2f} s {run.cpu_seconds:8.2f} CPU s {run.peak_gb:6.2f} GB"
    print(f"  {label:<32}{figures}   {', '.join(ratios)}".rstrip(), flush=True)
