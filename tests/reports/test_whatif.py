from collections import Counter
from decimal import Decimal

import openpyxl
import pytest

from cmsc.engine.files import sha256_of
from cmsc.faults import CmscError, UsageError
from cmsc.reports.whatif import examples
from cmsc.store import Home
from cmsc.store.reading import reading, selected
from tests.billing.records import run
from tests.reports.studies import answer, folder_of, study_market
from tests.support import Market, cmsc, csv_rows, settle_directly

pytestmark = pytest.mark.slow


def example_market(folder):
    """The study's market, and an import that is paid $30 for being constrained on under an outside reason code."""
    market = study_market(folder)
    market.resource("ON", "import", "I-ON", "NYSI")
    market.line("ON", 0, 12, [(70, 12)], hour=13, reason_code="TLRe")
    return market


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    market = example_market(tmp_path_factory.mktemp("whatif"))
    market.settle()
    return market


def totals(home):
    opened = Home.open(home)
    tables = ("cmsc_lines", "uplift_lines", "manual_lines")
    lines = " union all ".join(f"select participant_id, amount from {table}" for table in tables)
    with reading(opened, selected(opened), tables) as con:
        return Counter(dict(con.execute(f"select participant_id, sum(amount) from ({lines}) group by 1").fetchall()))


def really_changed(before, after):
    difference = totals(after)
    difference.subtract(totals(before))
    return {participant: amount for participant, amount in difference.items() if amount}


def changes(rows, by="participant", column="change"):
    return {row["name"]: Decimal(row[column]) for row in rows if row["by"] == by and Decimal(row[column])}


def hashes(home):
    return {path: sha256_of(path) for path in home.rglob("*") if path.is_file() and path.suffix != ".lock"}


def test_no_change_gives_zero_everywhere(demo_home):
    rows, _ = answer(demo_home, "whatif", "--run", "preliminary")
    assert {row["by"] for row in rows} == {"participant", "fuel", "section", "direction", "total", "held"}
    assert all(row["settled"] == row["what_if"] and row["change"] == "0.00" for row in rows)
    assert {"3.5.2", "3.5.4", "3.9", "3.5.6B", "4.8.2.15"} <= set(changes(rows, "section", "settled"))


@pytest.mark.long
@pytest.mark.parametrize("name", examples())
def test_each_example_equals_the_difference_of_two_real_settlements(settled, tmp_path, name):
    other = example_market(tmp_path)
    other.settle(examples()[name].read_text())
    rows, _ = answer(settled.home, "whatif", "--rules", name)
    assert changes(rows) == really_changed(settled.home, other.home) != {}


def test_withholding_moves_the_money_from_the_pool_to_the_hour(settled, tmp_path):
    # MB is paid 30 × 60 / 12 = 150, of which 30 × 36 / 12 = 90 was already cut in pre-dispatch.
    rows, _ = answer(settled.home, "whatif", "--rules", "withhold-3.5.10", "--xlsx", tmp_path / "who.xlsx")
    assert changes(rows, "section") == {"3.9": 90, "4.8.2.15": -90}
    assert changes(rows, "direction") == {"constrained off": -90, "(postings)": 90, "(uplift)": 90, "(shares)": -90}
    assert changes(rows, "fuel", "cmsc") == {"import": -90}
    assert changes(rows, "participant", "postings") == {"I-MB": 90}
    assert openpyxl.load_workbook(tmp_path / "who.xlsx")["participant"]["A2"].value == "X"


def test_an_event_without_a_case_is_priced_as_held_and_moves_no_money(settled, tmp_path):
    # GAS is paid (52 − 40) × 98 / 12 = 98 for being constrained on.
    events = "resource_id,trading_date,from_hour,to_hour,kind\nGAS,2012-10-15,10,10,safety_or_law\n"
    done = run(settled.home, "whatif", "--input", folder_of(tmp_path / "extra", events=events))
    assert " ".join(done.stdout.split()).endswith("G, GAS, 3.5.6C 0.00 -98.00 -98.00")
    assert "Changes by" not in done.stdout


def test_extra_rows_replace_stored_ones_are_seen_whenever_received_and_leave_the_home_alone(settled, tmp_path):
    extra = folder_of(
        tmp_path / "extra",
        # One interval of an hourly price, and a revision of it.
        prices="trading_date,hour,interval,zone,product,price,received\n"
        "2012-10-15,12,1,NYSI,energy,99,2020-01-01\n2012-10-15,12,1,NYSI,energy,70,2020-01-02\n",
        offers="resource_id,trading_date,hour,product,price,quantity_mw\nDAM,2012-10-15,10,energy,28,250\n",
        dmp_factors="resource_id,method,value,void\nGAS,loss,2,true\n",
        period_amounts="billing_period,section,amount\n2012-10,4.8.2.2,10\n",
    )
    before = hashes(settled.home)
    rows, _ = answer(settled.home, "whatif", "--input", extra)
    assert changes(rows, column="cmsc") == {"I-NY": 150, "H": -100}  # GAS is paid for 98 MW either way
    assert changes(rows, "total") == {"total": 10}
    assert hashes(settled.home) == before


def test_a_day_carries_its_change_into_the_period_that_posts_for_it(tmp_path):
    market = Market(tmp_path, "2004-08-15")
    market.resource("GEN", "generator")
    market.line("GEN", 12, 0, [(-100, 50)])
    market.settle(months=2)
    rows, told = answer(market.home, "whatif", "--rules", "no-price-limit", "--from", market.day, "--to", market.day)
    assert changes(rows, "section") == {"3.5.7": 100, "4.8.2.6": -100}
    assert "close of 2004-08, 2004-09" in told


def test_an_open_period_and_unsettled_days_are_named(market):
    settle_directly(market.home, market.write())
    done = run(market.home, "whatif", "--to", "2012-10-17")
    assert done.stdout == "No amount changes.\n"
    assert "left out: 2012-10-16 to 2012-10-17" in done.stderr
    assert "2012-10 has not closed" in done.stderr


def test_bad_requests_say_what_is_wrong(settled, tmp_path):
    def refused(*arguments):
        with pytest.raises(CmscError) as raised:
            run(settled.home, "whatif", *arguments)
        return str(raised.value)

    assert "Settle with `cmsc settle INPUT --from 2013-01-01`" in refused("--from", "2013-01-01")
    assert "Did you mean loss-1?" in refused("--rules", "loss1")
    (tmp_path / "rules.toml").write_text("\nflat_loss = 1")
    assert "rules.toml, line 2: the rulebook has no entry flat_loss" in refused("--rules", tmp_path / "rules.toml")
    assert "holds no input files" in refused("--input", folder_of(tmp_path / "none"))
    bad = folder_of(tmp_path / "bad", dmp_factors="resource_id,method,value\nGAS,loss,much\n")
    assert "dmp_factors.csv, line 2, column value" in refused("--input", bad)
    unknown = folder_of(tmp_path / "unknown", dmp_factors="resource_id,method,value\nGASS,loss,1\n")
    assert "dmp_factors.csv, line 2, column resource_id: unknown resource GASS" in refused("--input", unknown)
    with pytest.raises(UsageError):
        run(settled.home, "whatif", "--from", "2012-10-02", "--to", "2012-10-01")


def test_the_examples_are_listed_without_a_home(tmp_path):
    listed = csv_rows(cmsc("whatif", "--examples", "--format", "csv", cwd=tmp_path).stdout)
    assert [row["name"] for row in listed] == list(examples())
    assert {"whole-credit-3.5.10", "either-way-3.5.4", "loss-1"} <= set(examples())
