"""Time the product, the floor and the pandas baseline as whole processes, on the same synthetic files."""

import argparse
import csv
import json
import os
import platform
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.markets import Market, append, correct_one_reading, size_mb
from benchmarks.processes import Measured, cmsc, script

READ_REPEATS = 5


def show(label: str, run: Measured, **others: Measured) -> None:
    ratios = ", ".join(f"{run.seconds / other.seconds:.2f} × {name}" for name, other in others.items())
    print(f"  {label:<32}{run.seconds:8.2f} s {run.peak_gb:6.2f} GB   {ratios}".rstrip(), flush=True)


def median(runs: list[Measured]) -> Measured:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


@dataclass
class Trial:
    """One market, with an input folder and a home of its own under `work`."""

    market: Market
    data: Path
    work: Path

    def __post_init__(self) -> None:
        self.input = self.market.linked_into(self.work / "input", self.data)
        self.home = self.work / "home"

    def settle(self, *arguments: object) -> Measured:
        return cmsc(self.home, "settle", self.input, *arguments)

    def side_by_side(self) -> Measured:
        print(f"  input: {size_mb(self.input):,.0f} MB")
        script("floor", self.input)  # unmeasured, so that all three find the files in the page cache
        # A shared machine's speed drifts, so the floor is taken before, between and after the other two.
        floors = [script("floor", self.input)]
        baseline = script("baseline", self.input, self.work / "baseline.pickle")
        floors.append(script("floor", self.input))
        product = self.settle()
        floor = median([*floors, script("floor", self.input)])
        show("floor, median of 3", floor)
        show("baseline", baseline, floor=floor)
        show("cmsc settle", product, floor=floor, baseline=baseline)
        stages = json.loads((self.home / "logs" / "timings.json").read_text())
        stages["start-up and the rest"] = product.seconds - sum(stages.values())
        for stage, seconds in stages.items():
            print(f"    {stage:<30}{seconds:8.2f} s")
        print(f"  store: {size_mb(self.home):,.0f} MB")
        return product

    def count_baseline_errors(self) -> None:
        exported, verdict = self.work / "cmsc_lines.csv", self.work / "verdict.txt"
        cmsc(self.home, "export", "cmsc_lines", "--run", "preliminary", output=exported)
        script("off_by_a_cent", self.work / "baseline.pickle", exported, output=verdict)
        print(f"  baseline amounts off by a cent or more: {verdict.read_text().strip()}")

    def time_reads(self) -> None:
        # An event marks an hour that is sure to have lines.
        event = self.rows("events")[-1]
        resource, day = event["resource_id"], event["trading_date"]
        owner = next(row["participant_id"] for row in self.rows("resources") if row["resource_id"] == resource)
        for command in (
            ("explain", resource, day, event["from_hour"]),
            ("statement", owner, day),
            ("status",),
        ):
            runs = [cmsc(self.home, *command) for _ in range(READ_REPEATS)]
            show(f"cmsc {command[0]}, median of {READ_REPEATS}", median(runs))

    def rows(self, table: str) -> list[dict[str, str]]:
        return list(csv.DictReader((self.input / f"{table}.csv").read_text().splitlines()))


def one_day(trial: Trial) -> None:
    trial.side_by_side()
    trial.count_baseline_errors()


def month(trial: Trial) -> None:
    first = trial.side_by_side()
    trial.count_baseline_errors()
    show("again, nothing changed", trial.settle(), first=first)
    correct_one_reading(trial.input, trial.market.start + timedelta(trial.market.days // 2))
    show("again, one corrected reading", trial.settle(), first=first)
    trial.time_reads()


def year(trial: Trial) -> None:
    trial.side_by_side()
    fresh = Trial(trial.market.next_day(), trial.data, trial.work / "fresh")
    only_that_day = ("--from", fresh.market.start, "--to", fresh.market.start)
    empty = fresh.settle(*only_that_day)
    show("a daily run, on an empty home", empty)
    append(trial.input, fresh.input)
    show("a daily run, after the year", trial.settle(*only_that_day), empty=empty)
    trial.time_reads()


SCENARIOS: dict[str, tuple[Market, Callable[[Trial], None]]] = {
    "month": (Market(days=31), month),
    "day": (Market(days=1), one_day),
    "year": (Market(days=365), year),
    "wide": (Market(days=1, scale=10), one_day),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.run", description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=["month"], help=f"any of {', '.join(SCENARIOS)} (month)")
    parser.add_argument("--data", type=Path, metavar="DIR", help="keep the generated inputs here between runs")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.scenarios if name not in SCENARIOS]:
        parser.error(f"no scenario {unknown[0]}: choose from {', '.join(SCENARIOS)}")
    if arguments.data:
        arguments.data.mkdir(parents=True, exist_ok=True)
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    with TemporaryDirectory(dir=arguments.data) as scratch:
        data = (arguments.data or Path(scratch)).resolve()
        cmsc(Path(scratch).resolve() / "demo", "demo")  # dbt parses its project once per user
        for name in arguments.scenarios:
            market, scenario = SCENARIOS[name]
            print(f"\n{name}: days {market.days}, resources × {market.scale}", flush=True)
            with TemporaryDirectory(dir=scratch) as work:
                scenario(Trial(market, data, Path(work).resolve()))


if __name__ == "__main__":
    main()
