"""The manual against the product."""

import re

from typer.main import get_command
from typer.testing import CliRunner

from cmsc.cli import app
from tests import manual
from tests.support import ROOT


def test_the_page_of_tables_is_in_step():
    assert manual.PAGE.read_text(encoding="utf-8") == manual.page_in_step()


def test_every_command_has_help_takes_a_home_and_is_in_the_manual():
    page = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    for name, command in get_command(app).commands.items():
        assert re.search(rf"`{name}\b", page), name
        assert command.rich_help_panel, f"`cmsc --help` has no task for {name}"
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
