"""Time the product, its released version, the floor and the pandas baseline, as whole processes on the same files."""

import argparse
import filecmp
import os
import platform
import shutil
import sys
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

from benchmarks.forms import FORMS
from benchmarks.markets import Market, append, one_corrected_reading, size_mb
from benchmarks.pages import browsing
from benchmarks.processes import CMSC, Measured, measure, script
from benchmarks.released import released_command
from benchmarks.trial import Desk, Trial, in_turn, show

READ_ROUNDS = 9


def side_by_side(trial: Trial) -> tuple[Desk, Desk, Measured]:
    ours, released = trial.desk("ours"), trial.desk("released", trial.released)
    print(f"  input: {size_mb(ours.input):,.0f} MB")
    script("floor", ours.input)  # unmeasured, so that all find the files in the page cache
    programs = {
        "floor": partial(script, "floor", ours.input),
        "baseline": partial(script, "baseline", ours.input, trial.work / "baseline.pickle"),
        "released": released.settle_anew,
        "cmsc settle": ours.settle_anew,
    }
    medians = in_turn(trial.rounds, programs, ["floor", "baseline", "released"])
    print(f"  store: {size_mb(ours.home):,.0f} MB")
    return ours, released, medians["cmsc settle"]


def exported_lines(desk: Desk) -> Path:
    path = desk.home.with_name("cmsc_lines.csv")
    desk.run("export", "cmsc_lines", "--run", "preliminary", output=path)
    return path


def time_reads(ours: Desk, released: Desk) -> None:
    event = ours.rows("events")[-1]  # it marks an hour that is sure to have lines
    resource, day = event["resource_id"], event["trading_date"]
    owner = next(row["participant_id"] for row in ours.rows("resources") if row["resource_id"] == resource)
    for command in (("explain", resource, day, event["from_hour"]), ("statement", owner, day), ("status",)):
        programs = {"released": partial(released.run, *command), f"cmsc {command[0]}": partial(ours.run, *command)}
        in_turn(READ_ROUNDS, programs, ["released"])


def time_desk(ours: Desk, rounds: int = READ_ROUNDS) -> None:
    """`todo` and a page of each kind, against `explain`."""
    event = ours.rows("events")[-1]
    resource, day, hour = event["resource_id"], event["trading_date"], event["from_hour"]
    own = "?" + urlencode({"resource": resource})
    paths = {
        "the first page": "",
        "a period": day[:7],
        "a day": day,
        "a resource's period": day[:7] + own,
        "a resource's day": day + own,
        "a resource's hour": f"{day}/{hour}{own}",
        "a resource's interval": f"{day}/{hour}/6{own}",
        "the findings": "findings",
        "the cases": "cases",
    }
    ours.run("screen")  # It is unmeasured, since a desk screens once after each run.
    programs = {
        "explain": partial(ours.run, "explain", resource, day, hour),
        # The synthetic market lies in the past, so its final runs are overdue.
        "cmsc todo": partial(measure, ours.command, "todo", "--home", ours.home, status=1),
    }
    with browsing(ours) as get:
        in_turn(rounds, programs | {name: partial(get, f"/desk/{path}") for name, path in paths.items()}, ["explain"])


def desk(trial: Trial) -> None:
    ours = trial.desk("ours")
    ours.settle()
    time_desk(ours, trial.rounds)


def one_day(trial: Trial) -> None:
    side_by_side(trial)


def month(trial: Trial) -> None:
    ours, _, first = side_by_side(trial)
    verdict = trial.work / "verdict.txt"
    script("off_by_a_cent", trial.work / "baseline.pickle", exported_lines(ours), output=verdict)
    print(f"  baseline amounts off by a cent or more: {verdict.read_text().strip()}")
    show("cmsc screen", ours.run("screen"), first=first)
    show("its final run, each day corrected", ours.settle("--run", "final"), first=first)


def again(trial: Trial) -> None:
    """Later runs of a month, against its first."""
    ours = trial.desk("ours")
    (ours.input / "meters" / "corrections.csv").unlink()  # It has a late reading for every day.

    def final() -> Measured:
        copy = replace(ours, home=ours.home.with_name("final"))
        shutil.rmtree(copy.home, ignore_errors=True)
        shutil.copytree(ours.home, copy.home)
        copy.settle()  # It is unmeasured, since a home that was copied first checks all its files.
        return copy.settle("--run", "final")

    def corrected() -> Measured:
        with one_corrected_reading(ours.input, trial.market.start + timedelta(trial.market.days // 2)):
            return ours.settle()

    programs = {
        "first": ours.settle_anew,
        "nothing changed": ours.settle,
        "the final run, nothing changed": final,
        "one corrected reading": corrected,
    }
    in_turn(trial.rounds, programs, ["first"])


def charges(trial: Trial) -> None:
    plain, charged = trial.desk("plain"), trial.desk("charged")
    (rules := trial.work / "rules.toml").write_text("energy_charge = true\nreserve_charge = true\n", encoding="utf-8")
    programs = {
        "CMSC alone": plain.settle_anew,
        "with energy and reserve": partial(charged.settle_anew, "--rules", rules),
    }
    in_turn(trial.rounds, programs, ["CMSC alone"])


def forms(trial: Trial) -> None:
    desks = {name: trial.desk(name) for name in ("plain", *FORMS)}
    for name in FORMS:
        script("forms", name, desks[name].input)
        print(f"  {name}: {sum(1 for _ in desks[name].input.rglob('*.csv')):,} files")
    last_day = trial.market.next_day().start - timedelta(1)
    # DuckDB moves a few rows as it splits a file, so a curve may come out as two overlapping runs.
    options = ("--to", last_day, "--allow", "two-curves")
    programs = {name: partial(desk.settle_anew, *options) for name, desk in desks.items()}
    in_turn(trial.rounds, programs, ["plain"])
    plain = exported_lines(desks["plain"])
    if wrong := [name for name in FORMS if not filecmp.cmp(plain, exported_lines(desks[name]), shallow=False)]:
        sys.exit(f"The form {wrong[0]} gave other lines than the plain files.")


def year(trial: Trial) -> None:
    ours, released, _ = side_by_side(trial)
    time_reads(ours, released)
    time_desk(ours)
    next_day = trial.market.next_day()
    fresh, only_that_day = trial.desk("fresh", market=next_day), ("--from", next_day.start, "--to", next_day.start)
    empty = fresh.settle(*only_that_day)
    show("a daily run, on an empty home", empty)
    append(ours.input, fresh.input)
    show("a daily run, after the year", ours.settle(*only_that_day), empty=empty)


SCENARIOS: dict[str, tuple[Market, Callable[[Trial], None]]] = {
    "month": (Market(days=31), month),
    "again": (Market(days=31), again),
    "charges": (Market(days=31), charges),
    "forms": (Market(days=31), forms),
    "day": (Market(days=1), one_day),
    "year": (Market(days=365), year),
    "desk": (Market(days=365), desk),
    "wide": (Market(days=1, scale=10), one_day),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.run", description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=["month"], help=f"any of {', '.join(SCENARIOS)} (month)")
    parser.add_argument("--rounds", type=int, default=3, help="how often each program runs; the median counts (3)")
    parser.add_argument("--data", type=Path, metavar="DIR", help="keep the generated inputs here between runs")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.scenarios if name not in SCENARIOS]:
        parser.error(f"no scenario {unknown[0]}: choose from {', '.join(SCENARIOS)}")
    if arguments.data:
        arguments.data.mkdir(parents=True, exist_ok=True)
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    with TemporaryDirectory(dir=arguments.data) as scratch:
        data = (arguments.data or Path(scratch)).resolve()
        released = released_command(data)
        for name, command in (("ours", CMSC), ("released", released)):  # dbt parses its project once per user
            measure(command, "demo", "--home", Path(scratch).resolve() / name)
        for name in arguments.scenarios:
            market, scenario = SCENARIOS[name]
            print(f"\n{name}: days {market.days}, resources × {market.scale}", flush=True)
            with TemporaryDirectory(dir=scratch) as work:
                scenario(Trial(market, data, Path(work).resolve(), released, arguments.rounds))


if __name__ == "__main__":
    main()
