"""What the steps and the units declare, against what they do."""

import re

import pytest

from cmsc.engine.models import model_folders
from cmsc.example import DEMO_LAST_DAY
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Rulebook
from cmsc.runs import stages
from cmsc.runs.batch import open_batch
from cmsc.runs.stored import BatchInputs, inputs_of
from cmsc.settlement.step import Step, needed_for
from cmsc.settlement.steps import day_steps, event_steps
from cmsc.settlement.unit import active
from cmsc.settlement.units import CLAIMING_UNITS, EXCLUSIONS, UNITS
from cmsc.store import DAY, Home
from tests.support import ROOT

BOOK = Rulebook.load()
LISTING = """select table_name, table_type = 'VIEW' from information_schema.tables
    where table_schema = 'main' and table_name != 'findings'"""


def relations(con):
    return dict(con.execute(LISTING).fetchall())


def drop_all(con):
    for name, is_view in relations(con).items():
        con.execute(f"drop {'view' if is_view else 'table'} {name}")


def keep(con, names):
    for name in names:
        con.execute(f"create or replace table kept.{name} as from {name}")


def test_each_step_runs_on_what_it_reads_alone_and_makes_just_what_it_says_and_a_check_makes_nothing(demo_home):
    home = Home.open(demo_home)
    [inputs] = inputs_of(home, home.catalog.select(DAY, "final", DEMO_LAST_DAY, DEMO_LAST_DAY))
    own_data = day_steps(own_data=True, allow_gaps=True)
    usual = day_steps()
    order = [*event_steps(), *usual, *(step for step in own_data if "stg_market_totals" in step.reads)]
    with open_batch(inputs, "1GB") as batch:
        stages.stage(batch)
        stages.check(batch)
        stages.totalize(batch)
        con = batch.con
        con.execute("create schema kept")
        keep(con, relations(con).keys() & model_folders().keys())
        for step in order:
            drop_all(con)
            reads = step.relations_read() if isinstance(step, Step) else set(step.reads)
            for name in reads:
                con.execute(f"create view {name} as from kept.{name}")
            made = step.makes if isinstance(step, Step) else ()
            (step.run if made else step.find)(con)
            assert relations(con).keys() - reads == set(made)
            if "active_units" in made:  # so that every unit's SQL runs
                assert 0 < len(active(con, UNITS)) < len(UNITS)
                con.execute(f"insert into active_units select unnest({[unit.name for unit in UNITS]})")
            keep(con, made)


def test_a_question_runs_only_the_steps_that_lead_to_its_answer():
    def made(*wanted, **options):
        return [step.makes[-1] for step in needed_for(day_steps(), wanted, **options)]

    assert made("cmsc_lines") == ["event_lines", "active_units", "exclusions", "claims", "cmsc_lines"]
    assert made("uplift_lines", given=["cmsc_lines"]) == ["withdrawals", "uplift_lines"]


# What any rule may read without saying so: the line's own key, price, curve, quantities and credit.
OF_EVERY_LINE = {
    *("line_id", "resource_id", "trading_date", "hour", "slot", "product", "kind", "side", "event_kind", "case_id"),
    *("price", "price_floor", "curve", "market_mw", "dispatch_mw", "actual_mw", "credit"),
    *("issued_market_mw", "issued_dispatch_mw"),
}


@pytest.fixture(scope="module")
def readable():
    """Every model, and every column that a line has, so that a rule cannot read a new one undeclared."""
    with open_batch(BatchInputs(Snapshot(()), BOOK, [])) as batch:
        stages.compute(batch)
        return {*model_folders(), *batch.con.table("event_lines").columns}


@pytest.mark.parametrize("unit", UNITS, ids=lambda unit: unit.name)
def test_a_unit_declares_the_entries_models_and_values_that_its_sql_reads(unit, readable):
    folder = ROOT / "orchestration/cmsc/settlement" / ("exclusions" if unit in EXCLUSIONS else "recoveries")
    sql = re.sub("--.*", "", (folder / f"{unit.name}.sql").read_text(encoding="utf-8"))
    words = set(re.findall(r"\w+", sql))
    assert BOOK.entries[unit.name].section == unit.section
    assert set(re.findall(r"\brules\.(\w+)", sql)) - {unit.name} == set(unit.entries)
    assert ("event_lines" in words) == unit.has_event
    declared = {part for column in unit.columns for part in column.split(".")} | {fact.name for fact in unit.reads}
    assert (words & readable) - OF_EVERY_LINE <= declared


def test_the_positions_that_published_rows_carry_never_move():
    released = ["3.5.7", "3.5.1A", "3.5.6B", "3.5.6C", "3.5.6D", "3.5.7A", "3.5.9", "3.5.10"]
    assert [unit.section for unit in CLAIMING_UNITS][: len(released)] == released
