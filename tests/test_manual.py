"""The manual against the product."""

import re

from typer.main import get_command
from typer.testing import CliRunner

from cmsc.cli import app
from cmsc.rulebook import Rulebook
from cmsc.settlement.units import EXCLUSIONS, NEGATIVE_OFFERS, RECOVERIES
from tests import manual
from tests.support import ROOT

RULES = (ROOT / "docs" / "rules.md").read_text(encoding="utf-8")


def test_the_page_of_tables_is_in_step():
    assert manual.PAGE.read_text(encoding="utf-8") == manual.page_in_step()


def test_the_clause_map_names_every_unit_and_only_code_and_tests_that_exist():
    clauses = RULES.partition("## Clause by clause")[2].partition("## Readings")[0]
    assert all(f"`{unit.name}.sql`" in clauses for unit in (*EXCLUSIONS, NEGATIVE_OFFERS, *RECOVERIES))
    tests = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert [name for name in re.findall(r"`(test_\w+)`", clauses) if f"def {name}(" not in tests] == []
    code = "\n".join(str(p) for top in ("orchestration", "dbt_project", "sql_udfs") for p in (ROOT / top).rglob("*"))
    assert [name for name in re.findall(r"`([\w/]+\.(?:sql|py))`", clauses) if f"/{name}" not in code] == []


def test_every_unconfirmed_value_is_listed():
    listed = set(re.findall(r"^\| (`.*?) \|", RULES.partition("## Unconfirmed values")[2], re.MULTILINE))
    unconfirmed = {name for name, entry in Rulebook.load().entries.items() if entry.unconfirmed}
    assert set(re.findall(r"\w+", " ".join(listed))) == unconfirmed


def test_every_command_has_help_takes_a_home_and_is_in_the_manual():
    page = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    for name, command in get_command(app).commands.items():
        assert re.search(rf"`{name}\b", page), name
        for words in [[name, sub] for sub in getattr(command, "commands", [])] or [[name]]:
            assert "--home" in re.sub(r"\x1b\[[\d;]*m", "", CliRunner().invoke(app, [*words, "--help"]).output), words


def test_every_link_between_pages_leads_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            linked = page.parent / target if target else page
            assert linked.exists(), (page.name, target)
            if heading:
                titles = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
                assert heading in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles], heading
