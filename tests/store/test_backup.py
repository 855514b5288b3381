"""`cmsc backup` and `cmsc restore`."""

import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from zipfile import ZipFile

import pytest

from cmsc.faults import CmscError
from cmsc.store import Home
from cmsc.store.service_unit import write_unit
from tests.billing.records import run
from tests.defs.markets import trading
from tests.servers import wait_until
from tests.store.test_upgrade import killed_copies
from tests.support import Market, all_published, cmsc, published


def refused(home, *arguments):
    with pytest.raises(CmscError) as refusal:
        run(home, *arguments)
    return str(refusal.value)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    market = Market(tmp_path_factory.mktemp("backup"))
    market.resource("G", "generator", mw=60)
    market.line("G", 100, 60, [(20, 100)])
    market.settle()
    (market.home / "cmsc.toml").write_text("# Ours\nquiet_seconds = 5\n")
    (market.home / "ui-token").write_text("secret")
    run(market.home, "backup", market.home.with_name("home.zip"))
    return market, market.home.with_name("home.zip")


def test_a_restored_home_has_the_same_amounts_files_and_settings_and_is_private(saved, tmp_path):
    (market, file), home = saved, tmp_path / "new"
    run(home, "restore", file)
    assert all_published(home, ["preliminary"], ()) == all_published(market.home, ["preliminary"], ())
    assert run(home, "files").stdout == run(market.home, "files").stdout
    assert (home / "cmsc.toml").read_text() == "# Ours\nquiet_seconds = 5\n"
    assert list((home / "statements" / "2012-10-15" / "preliminary").glob("P-*.txt"))
    assert (file.stat().st_mode & 0o077, home.stat().st_mode & 0o007, (home / "ui-token").exists()) == (0, 0, False)


def test_neither_command_overwrites_what_is_not_its_own(saved, tmp_path):
    market, file = saved
    (tmp_path / "notes.txt").write_text("mine")
    assert "not an empty folder" in refused(market.home, "restore", file)
    assert "not an earlier backup" in refused(market.home, "backup", tmp_path / "notes.txt")
    assert "inside the home" in refused(market.home, "backup", market.home / "b.zip")
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_damaged_home_does_not_replace_a_good_backup(saved, tmp_path):
    home, file = shutil.copytree(saved[0].home, tmp_path / "home"), shutil.copy(saved[1], tmp_path / "b.zip")
    next(home.glob("published/*/cmsc_lines.parquet")).write_bytes(b"PAR1")
    assert "cmsc_lines.parquet does not match its hash" in refused(home, "backup", file)
    assert file.read_bytes() == saved[1].read_bytes()


def test_a_backup_that_is_cut_flipped_or_lacks_a_file_restores_nothing(saved, tmp_path):
    whole, file = saved[1].read_bytes(), tmp_path / "b.zip"
    for content in (whole[: len(whole) // 2], whole.replace(b"PAR1", b"PAR2", 1)):
        file.write_bytes(content)
        assert str(file) in refused(tmp_path / "new", "restore", file)
    with ZipFile(saved[1]) as source, ZipFile(file, "w") as lacking:
        lacking.comment = source.comment
        for name in source.namelist():
            if not name.endswith("cmsc_lines.parquet"):
                lacking.writestr(name, source.read(name))
    assert "cmsc_lines.parquet is missing" in refused(tmp_path / "new", "restore", file)
    assert list(tmp_path.iterdir()) == [file]


@pytest.mark.slow
def test_a_backup_taken_while_months_are_settled_restores_to_a_home_that_verifies_and_goes_on(tmp_path):
    market = trading(tmp_path, "2012-09-15", "2012-10-15", "2012-11-15")
    home, file = Home.open(market.home, create=True), tmp_path / "b.zip"
    with ThreadPoolExecutor(1) as beside:
        settling = beside.submit(market.settle, months=3)
        wait_until(lambda: settling.done() or home.catalog.publications(), pause=0.05)
        run(market.home, "backup", file)
        settling.result()
    run(restored := tmp_path / "new", "restore", file)
    assert 0 < len(Home.open(restored).catalog.publications()) < len(home.catalog.publications())
    assert "all as stored" in run(restored, "verify").stdout
    whole, market.home = market.home, restored
    market.settle(months=3)
    assert all_published(restored, ["preliminary"], ()) == all_published(whole, ["preliminary"], ())


@pytest.mark.slow
def test_after_a_kill_the_earlier_backup_or_the_new_one_is_whole(saved, tmp_path):
    home, file = shutil.copytree(saved[0].home, tmp_path / "home"), shutil.copy(saved[1], tmp_path / "b.zip")
    for copy in killed_copies(home, "backup", file):
        run(tmp_path / "new", "restore", file)
        assert published(tmp_path / "new", "cmsc_lines") == published(copy, "cmsc_lines") != []
        shutil.rmtree(tmp_path / "new")


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_accepts_the_unit_of_a_home_with_an_odd_name(tmp_path):
    (home := tmp_path / 'a "home" 100%z $HOME').mkdir()
    write_unit(home)
    unit = shutil.copy(home / "cmsc.service", tmp_path / "cmsc.service")
    checked = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert (checked.returncode, checked.stderr) == (0, "")
    assert 'a \\"home\\" 100%%z $$HOME"' in unit.read_text()


def test_version_needs_no_home():
    assert cmsc("--version").stdout.startswith("cmsc 0.")
