import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from cmsc.billing.files import refresh_statements, statement_path
from cmsc.store import Home
from tests.billing.records import DAY, LAST_DAY, statement

pytestmark = pytest.mark.slow


@pytest.fixture
def home(stages, tmp_path):
    return Home.open(shutil.copytree(stages["preliminary"], tmp_path / "home"))


def refresh(home):
    return refresh_statements(home, date.min, date.max)


def files(home):
    return {str(p.relative_to(home.path)): p.read_bytes() for p in home.path.glob("statements/2*/*/*.txt")}


def test_each_participant_has_a_file_of_each_run_that_is_what_the_command_prints(home, stages):
    assert refresh(home) == {("preliminary", DAY): 3, ("preliminary", LAST_DAY): 2}
    shutil.copytree(stages["final"], home.path, dirs_exist_ok=True)
    assert refresh_statements(home, DAY, DAY) == {("preliminary", DAY): 3, ("final", DAY): 3}
    for participant, run in (("P", "preliminary"), ("P", "final"), ("QUIET", "final")):
        assert statement_path(home, participant, DAY, run).read_text() == statement(home.path, participant, DAY, run)


def test_current_files_are_skipped_without_reading_the_published_tables(home):
    counts = refresh(home)
    shutil.rmtree(home.published)
    assert refresh(home) == counts


def test_files_that_were_cut_short_or_removed_are_written_again(home):
    refresh(home)
    whole = files(home)
    statement_path(home, "P", DAY, "preliminary").write_text("")
    statement_path(home, "T", LAST_DAY, "preliminary").unlink()
    refresh(home)
    assert files(home) == whole


def test_a_new_version_leaves_no_file_of_a_participant_who_has_gone(market):
    market.add("adjustments", participant_id="OLD", charge_type=900, amount=5, comment="Meter")
    market.settle()
    home = Home.open(market.home)
    refresh(home)
    assert statement_path(home, "OLD", DAY, "preliminary").exists()
    market.tables["adjustments"][0]["participant_id"] = "T"
    market.settle(answer="accept")
    assert refresh_statements(home, DAY, DAY) == {("preliminary", DAY): 1}
    assert not statement_path(home, "OLD", DAY, "preliminary").exists()


def test_callers_at_once_all_succeed(home):
    with ThreadPoolExecutor(3) as pool:
        counts = list(pool.map(refresh, [home] * 3))
    assert counts == [{("preliminary", DAY): 3, ("preliminary", LAST_DAY): 2}] * 3
    assert len(files(home)) == 5


KILLED_BETWEEN_RENAMES = """
import os, signal, sys
from datetime import date
from cmsc.billing.files import refresh_statements
from cmsc.store import Home
def kill(event, arguments):
    if event == "os.rename" and ".unfinished-" in str(arguments[0]):
        os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(kill)
refresh_statements(Home.open(sys.argv[1]), date.min, date.max)
"""


def test_a_kill_in_the_middle_of_a_swap_is_mended_by_the_next_call(home):
    refresh(home)
    whole = files(home)
    statement_path(home, "P", DAY, "preliminary").unlink()
    assert subprocess.run([sys.executable, "-c", KILLED_BETWEEN_RENAMES, home.path]).returncode == -9
    assert not (home.path / "statements" / str(DAY)).exists()
    refresh(home)
    assert files(home) == whole
    assert sorted(path.name for path in (home.path / "statements").iterdir()) == [str(DAY), str(LAST_DAY)]
