"""Shared by the tests of what-if runs, the study, the factors and the reports."""

import json

from tests.billing.records import run
from tests.support import Market


def answer(home, *arguments):
    """A command's JSON and its messages, in this process."""
    done = run(home, *arguments, "--format", "json")
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout), done.stderr


def folder_of(path, **tables):
    path.mkdir()
    for name, text in tables.items():
        (path / f"{name}.csv").write_text(text)
    return path


def study_market(folder):
    """One line or more for each shipped what-if to change, at $40. GAS and DAM are the 2003 study's two examples."""
    market = Market(folder)
    market.resource("GAS", "generator", "G", mw=198, fuel="Gas")
    market.line("GAS", 100, 200, [(52, 300)])
    market.add("dmp_factors", resource_id="GAS", method="loss", value=2)
    market.resource("DAM", "generator", "H", mw=99, fuel="hydro")
    market.line("DAM", 200, 100, [(16, 300)])
    market.resource("WIND", "generator", "W", mw=12, fuel="wind")
    market.line("WIND", 24, 12, [(-100, 50)])
    market.add("dmp_factors", resource_id="WIND", method="loss", value=1)
    market.resource("MILL", "load", "L", mw=60)
    market.line("MILL", 72, 60, [(100, 80)], hour=11)
    for name, zone in (("MB", "MBSI"), ("NY", "NYSI")):
        market.resource(name, "import", f"I-{name}", zone)
        market.line(name, 60, 0, [(10, 100)], hour=12, predispatch_mw=24)
    market.resource("OUT", "export", "X", "NYSI")
    market.line("OUT", 360, 360, [], hour=12)
    return market
