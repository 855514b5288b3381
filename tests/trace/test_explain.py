import json
import os
import random
import re
import shutil
import subprocess
import sys
from datetime import date
from decimal import Decimal

import duckdb
import pytest

from cmsc.faults import CmscError, UsageError
from cmsc.rulebook import Period, Rulebook
from cmsc.settlement.units import EXCLUSIONS, RECOVERIES
from cmsc.store import Home
from cmsc.trace.explain import explain
from cmsc.trace.explain.forms import as_text
from cmsc.trace.explain.picture import shaded, write_html
from tests.support import Market, cmsc, csv_rows, published

pytestmark = pytest.mark.slow

DAY, OCTOBER = date(2012, 10, 15), Period(2012, 10)


def told(market, *arguments, **options):
    """The text, with each run of spaces and line breaks as one space."""
    explanation = explain(Home.open(market.home), *arguments, **options)
    assert explanation.disagreements == []
    return " ".join(as_text(explanation).split())


def printed_steps(explanation, heading):
    """The amounts in a section's table of steps, and its total, read back from the text."""
    section = as_text(explanation).split(f"\n{heading}")[1]
    table = re.search(r"^ +step +section +\$\n.*\n((?:.+\n?)+)", section, re.MULTILINE)[1]
    *steps, total = (Decimal(row.split()[-1].replace(",", "")) for row in table.splitlines())
    return steps, total


def constrained_off(market, **more):
    market.resource("G", "generator", mw=60, **more)
    market.line("G", 120, 60, [(-10, 100), (28, 250)])


def test_the_printed_steps_add_up_to_the_stored_amount_under_every_rule(demo_home):
    def key(row):
        return tuple(row[name] for name in ("resource_id", "trading_date", "hour", "interval", "product"))

    lines = {key(line): line for line in published(demo_home, "cmsc_lines")}
    groups = {}
    for taking in published(demo_home, "recoveries"):
        groups.setdefault(taking["section"], []).append(key(taking))
    assert set(groups) == {unit.section for unit in (*EXCLUSIONS, *RECOVERIES) if Rulebook.load().value(unit.name, DAY)}
    groups["3.5.6"] = [k for k, line in lines.items() if line["price_limit"] is not None]
    groups["Reserve"] = [k for k, line in lines.items() if line["product"] != "energy"]

    draw = random.Random(6)
    for rule, keys in groups.items():
        *moment, product = chosen = draw.choice(keys)
        explanation = explain(Home.open(demo_home), *moment)
        steps, total = printed_steps(
            explanation, f"{'Energy' if product == 'energy' else f'Reserve {product}'}: amount"
        )
        assert sum(steps) == total == lines[chosen]["amount"], chosen
        assert explanation.disagreements == []
        assert rule in as_text(explanation)
        if rule in ("3.5.6B", "3.5.6D", "3.5.7A", "3.5.9", "3.5.10"):
            [section] = [section for section in explanation.sections if section.heading == f"Rule {rule}"]
            [(*_, market, dispatch, actual, changed, claim)] = next(
                part.rows for part in section.parts if "OP(M)" in getattr(part, "columns", ())
            )
            assert changed == market - max(dispatch, actual)
            assert claim == (changed if rule in ("3.5.7A", "3.5.10") else max(lines[chosen]["credit"] - changed, 0))


def test_every_manual_line_of_a_period_is_the_sum_of_its_steps(demo_home):
    lines = [line for line in published(demo_home, "manual_lines") if line["billing_period"] == "2012-09"]
    assert {line["kind"] for line in lines} == {"posting", "share", "counterparty", "adjustment"}
    for participant in {line["participant_id"] for line in lines}:
        explanation = explain(Home.open(demo_home), participant, Period(2012, 9))
        own = [line["amount"] for line in lines if line["participant_id"] == participant]
        assert sorted(sum(step.amount for step in ledger.steps) for ledger in explanation.ledgers) == sorted(own)
        assert explanation.disagreements == []


def test_a_line_is_told_with_its_numbers_and_places_after_the_files_are_gone(market):
    constrained_off(market)
    market.add("dmp_factors", resource_id="G", method="loss", value=1)
    market.add("meters", meter_id="M-G", hour=10, interval=1, injected_kwh=7500, received="2012-11-05")
    market.settle()
    market.settle(run="final")
    shutil.rmtree(market.input)

    text = told(market, "G", DAY, 10, 1, run="preliminary")
    for expected in (
        "$149.80 is paid to P on the day.",
        "G ← M-G 1 1 0 1 1 totalization.csv, line 3",
        "M-G 5,000.000 0.000 5,000.000 meters.csv, line 35; an hourly reading, in twelfths",
        "× 0.99: a loss of 1 % (dmp_factors.csv, line 2)",
        "M 118.800 MW, market schedule, issued as 120.000 MW schedules.csv, line 2",
        "1 -10.00 100.000 99.000 0.00 offers.csv, line 2",
        "M, step 2 (40.00 − 28.00) × 19.800 MW 237.60000 OP(M) 4,197.6 / 12 349.80",
        "Credit = 349.80 − max(198.00, 200.00) = 149.80",
        "a reading 2012-11-05 1 meters.csv, line 50",
    ):
        assert expected in text
    assert "$49.80 is paid to P on the day." in told(market, "G", DAY, 10, 1)


def test_a_claim_shows_its_changed_offer_and_every_input_its_source(market):
    market.resource("G", "generator", mw=60, mlp_mw=40)
    market.line("G", 0, 60, [(100, 60)])
    market.event("G", "mlp_offer_raised", price=55)
    market.resource("IN", "import", zone="MBSI")
    market.line("IN", 100, 40, [(10, 100)], predispatch_mw=70)
    market.settle()
    text = told(market, "G", DAY, 10, 1)
    assert "worked on the offer 55.00 to 40 MW, 100.00 to 60 MW." in text
    assert "0.000 60.000 60.000 0.00 -150.00 -150.00 150.00 150.00" in text
    assert "100.000 40.000 70.000 schedules.csv, line 3" in told(market, "IN", DAY, 10, 1)
    assert "TOWN meter M-TOWN meters.csv, line 11" in told(market, "T", DAY, 10)


def test_it_says_why_an_amount_is_zero_or_there_is_no_line(market):
    market.resource("G", "generator", mw=130)
    market.line("G", 120, 60, [(28, 250)])
    market.line("G", 60, 60, [], interval=2)
    market.event("G", "safety_or_law")
    market.settle()
    failed = told(market, "G", DAY, 10, 1)
    assert "$0.00 is paid to P on the day: the sign test fails." in failed
    assert "cancelled by the sign test 3.5.2 10.00" in failed
    assert "It takes nothing here: there is no credit." in failed
    assert "There is no line: the market and dispatch schedules are equal." in told(market, "G", DAY, 10, 2)
    assert "There is no line: with no schedule row, both are zero." in told(market, "G", DAY, 11)
    assert "There is no line: P withdrew no energy" in told(market, "P", DAY, 10)
    assert "There is no line: the hour's CMSC adds up to 0.00." in told(market, "T", DAY, 10)


def test_an_estimated_reading_names_the_readings_around_its_gap(market):
    constrained_off(market)
    market.add("meters", meter_id="M-G", hour=10, interval=1, received="2012-10-16")
    market.settle()
    assert (
        "M-G has no reading from hour 10 interval 1 to hour 10 interval 1. It is estimated on a straight line from "
        "5,000.000 in and 0.000 out (meters.csv, line 34) to 5,000.000 in and 0.000 out (meters.csv, line 35)."
    ) in told(market, "G", DAY, 10, 1)


def test_an_hour_is_replayed_on_the_rules_that_settled_it(market):
    market.resource("L", "load", mw=60)
    market.line("L", 120, 60, [(100, 250)], interval=None)
    market.event("L", "own_limitation", from_hour=10, to_hour=10, to_interval=2)
    market.settle(rules='own_limitation = "withhold"')
    text = told(market, "L", DAY, 10)
    assert "2 600.00 300.00 300.00 passed 300.00 3.5.1A 0.00 3 600.00 300.00 300.00 passed 300.00 300.00" in text
    assert "all 3,600.00 3,000.00" in text


def test_a_negative_offer_of_2004_is_traced_to_the_next_period(tmp_path):
    market = Market(tmp_path, "2004-08-16")
    constrained_off(market)
    market.settle(months=2)
    assert "taken back in the billing period 2004-09" in told(market, "G", market.day, 10, 1)
    assert "claimed on 2004-08-16 3.5.7 -33.34 posted -33.34" in told(market, "P", Period(2004, 9))


def test_a_share_shows_its_pool_its_weights_and_the_cent_left_over(market):
    constrained_off(market)
    market.resource("U", "non_dispatchable", "U", mw=120)
    market.resource("V", "non_dispatchable", "V", mw=120)
    market.add("period_amounts", billing_period="2012-10", section="4.8.1.1", amount=1)
    market.settle()
    first, last = (told(market, name, OCTOBER, participant=True) for name in "TV")
    assert "period amount -1.00 period_amounts.csv, line 2" in first
    assert "-1.00 × 34,560 / 103,680, in whole cents 4.8.1.1 -0.33 a cent left over" in first
    assert first.endswith("share -0.34")
    assert last.endswith("in whole cents 4.8.1.1 -0.33 share -0.33")
    assert "-153.33 × 1,440 / 4,320, in whole cents 3.9 -51.11" in told(market, "U", DAY, 10, participant=True)


def test_a_share_of_own_data_comes_from_the_market_totals(market):
    market.add("market_totals", hour=10, cmsc_amount=1000, withdrawn_mwh=360)
    market.settle(own_data=True)
    text = told(market, "T", DAY, 10)
    assert "market_totals.csv, line 2" in text
    assert "-1,000.00 × 1,440 / 4,320, to the nearest cent 3.9 -333.33" in text


def test_a_store_that_disagrees_with_the_replay_is_reported_loudly(market):
    constrained_off(market)
    market.settle()
    (path,) = market.home.glob("published/*/cmsc_lines.parquet")
    with duckdb.connect() as con:
        con.execute(f"create table lines as select * replace (amount + 0.01 as amount) from '{path}'")
        con.execute(f"copy lines to '{path}'")
    done = cmsc("explain", "G", DAY, 10, 1, "--home", market.home, status=1)
    assert "THE REPLAY DISAGREES WITH THE STORE" in done.stdout
    assert "the steps add up to 153.33, and the store has 153.34" in done.stderr


def test_the_page_shades_the_credit_and_keeps_names_as_text(market, tmp_path):
    constrained_off(market)
    market.tables["resources"][-1]["name"] = "<script>alert(1)</script>"
    market.settle()
    explanation = explain(Home.open(market.home), "G", DAY, 10, 1)
    areas = shaded(explanation.curves[0])
    assert [(a["mw"], a["to_mw"], a["step_price"], a["area"]) for a in areas] == [
        (60, 100, 0, "credit"),
        (100, 120, 28, "credit"),
    ]
    write_html(tmp_path / "line.html", explanation)
    page = (tmp_path / "line.html").read_text()
    assert "<script" not in page
    for expected in ("&lt;script&gt;", "P = 40.00", "M = 120.000", "D = A = 60.000", "$153.33"):
        assert expected in page


def test_the_command_prints_csv_and_json_and_leaves_the_home_as_it_is(demo_home):
    def stamps():
        return {path: path.stat().st_mtime_ns for path in demo_home.rglob("*")}

    before, line = stamps(), ("explain", "OTTER-HYDRO", "2012-10-01", 15, 3, "--home", demo_home)
    steps = csv_rows(cmsc(*line, "--format", "csv", "--run", "preliminary", "--version", 1).stdout)
    assert [step["amount"] for step in steps if step["line"] == "energy, interval 3"] == ["292.63", "-188.16"]
    command = [sys.executable, "-X", "importtime", "-m", "cmsc", *map(str, line), "--format", "json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["run"] == "final"
    imported = {row.split("|")[-1].strip() for row in done.stderr.splitlines()}
    assert "duckdb" in imported
    assert imported.isdisjoint({"dagster", "dbt", "pandas", "altair"})
    assert stamps() == before


@pytest.mark.parametrize(
    ("arguments", "options", "error", "message"),
    [
        (("OTTER-HYDOR", date(2012, 10, 1), 15), {}, CmscError, "Did you mean OTTER-HYDRO?"),
        (("O'TTER", date(2012, 10, 1), 15), {}, CmscError, "no such resource or participant: O'TTER."),
        (("NORTHWATR", OCTOBER), {}, CmscError, "Did you mean NORTHWATER?"),
        (("OTTER-HYDOR", OCTOBER), {}, CmscError, "Did you mean OTTER-HYDRO?"),
        (("OTTER-HYDRO", OCTOBER), {"participant": True}, CmscError, "It is a resource of NORTHWATER."),
        (("OTTER-HYDRO", DAY, 15), {}, CmscError, "Settle it with `cmsc settle INPUT --from 2012-10-15"),
        (("OTTER-HYDRO", date(2012, 10, 1), 15), {"number": 7}, CmscError, "has no version 7"),
        (("NORTHWATER", Period(2012, 11)), {}, CmscError, "Close it with `cmsc settle INPUT --from 2012-11-01"),
        (("NORTHWATER", date(2012, 10, 1), 15, 3), {}, UsageError, "its uplift is hourly"),
        (("NORTHWATR", date(2012, 10, 1)), {}, CmscError, "Did you mean NORTHWATER?"),
        (("NORTHWATER", OCTOBER, 3), {}, UsageError, "has no hour"),
        (("OTTER-HYDRO", date(2012, 10, 1), 25), {}, UsageError, "An hour is 1 to 24"),
    ],
)
def test_a_bad_question_says_how_to_ask(demo_home, arguments, options, error, message):
    with pytest.raises(error, match=re.escape(message)):
        explain(Home.open(demo_home), *arguments, **options)


def test_an_explanation_prints_whole_in_an_ascii_locale(demo_home):
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    told = cmsc("explain", "OTTER-HYDRO", "2012-10-01", 15, 3, "--home", demo_home, env=ascii_only, encoding="utf-8")
    assert "12 × AQEI" in told.stdout
