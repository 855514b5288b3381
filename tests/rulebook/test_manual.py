"""docs/rules.md and docs/clauses.md against the product."""

import re

from cmsc.reports.whatif import examples
from tests.rulebook.manual import BOOK, PAGE, page_in_step
from tests.support import ROOT

RULES = PAGE.read_text(encoding="utf-8")


def test_the_tables_of_rules_and_amendments_are_in_step():
    assert page_in_step() == RULES


def test_the_clause_map_names_only_code_and_tests_that_exist():
    clauses = (ROOT / "docs" / "clauses.md").read_text(encoding="utf-8")
    tests = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    code = "\n".join(str(p) for top in ("orchestration", "dbt_project", "sql_udfs") for p in (ROOT / top).rglob("*"))
    named_tests, named_files = re.findall(r"`(test_\w+)`", clauses), re.findall(r"`([a-z\d_/]+\.(?:sql|py))`", clauses)
    assert named_tests and named_files
    assert [name for name in named_tests if f"def {name}(" not in tests] == []
    assert [name for name in named_files if f"/{name}" not in code] == []


def test_every_unconfirmed_value_is_listed():
    listed = set(re.findall(r"^\| (`.*?) \|", RULES.partition("## Unconfirmed values")[2], re.MULTILINE))
    unconfirmed = {name for name, entry in BOOK.entries.items() if entry.unconfirmed}
    assert set(re.findall(r"\w+", " ".join(listed))) == unconfirmed


def test_each_reading_that_can_be_priced_has_an_example_that_turns_its_entry_on():
    readings = re.findall(r"`(\w+)`, `([\w.-]+)` \|$", RULES.partition("### Formulas")[0], re.MULTILINE)
    priced = [(entry, example) for entry, example in readings if example in examples()]
    assert len(priced) == 2
    for entry, example in priced:
        assert BOOK.value(entry, BOOK.opening_day) is False
        assert BOOK.load(examples()[example]).value(entry, BOOK.opening_day) is True
