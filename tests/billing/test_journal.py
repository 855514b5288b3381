import shutil
import subprocess
import sys
from collections import Counter
from decimal import Decimal

import pytest

from cmsc.billing.accounts import SHIPPED, Accounts
from cmsc.faults import CmscError
from cmsc.store import Home
from tests.billing.books import balances, invoiced, journal, owed
from tests.billing.records import corrected_market, run
from tests.support import ROOT, csv_rows

pytestmark = pytest.mark.slow


@pytest.fixture
def home(stages, tmp_path):
    """The corrected market after its preliminary and final runs, to be changed."""
    return shutil.copytree(stages["final"], tmp_path / "home")


def test_a_journal_follows_its_invoice_and_later_runs_are_prior_period_lines_once(stages, tmp_path):
    market = corrected_market(tmp_path)
    shutil.copytree(stages["preliminary"], market.home)
    run(market.home, "invoice", "2012-10", "--issue")
    october = journal(market.home, "2012-10")
    assert [(row["account"][:4], row["debit"], row["credit"]) for row in october if row["resource_id"] == "GEN"] == [
        ("1200", "384.20", "0.00"),
        ("4105", "0.00", "340.00"),
        ("2300", "0.00", "44.20"),
    ]
    assert owed(october) == invoiced(market.home, "2012-10")
    market.settle(run="final")
    assert journal(market.home, "2012-10") == october
    november = journal(market.home, "2012-11")
    assert {(row["kind"], row["reference"], row["date"]) for row in november} == {
        ("prior-period", "prior-period settlement of 2012-10", "2012-11-30")
    }
    assert owed(november) == invoiced(market.home, "--corrections") and journal(market.home, "2012-12") == []


def test_a_posted_journal_never_changes_and_journals_are_posted_in_order(home, stages, tmp_path):
    market = corrected_market(tmp_path)
    october = journal(home, "2012-10", "--post")
    market.settle(run="recalculated")
    assert journal(home, "2012-10") == journal(home, "2012-10", "--post") == october
    with pytest.raises(CmscError, match="the next is that of 2012-11"):
        journal(home, "2012-12", "--post")
    november = journal(home, "2012-11", "--post")
    assert owed(november)["P", "105"] == Decimal("-79.10")
    assert owed(october + november) == invoiced(home, "2012-10")
    assert Counter(row["posted"] for row in october + november).keys() == {"true"}


def test_a_home_on_a_read_only_mount_gives_a_draft(home):
    mounted = ["unshare", "-rm", "sh", "-c", 'mount --bind -o ro "$0" "$0" && exec "$@"', home]
    if not shutil.which("unshare") or subprocess.run([*mounted, "true"], capture_output=True).returncode:
        pytest.skip("this machine does not let a process have its own mounts")
    command = [sys.executable, "-m", "cmsc", "journal", "2012-10", "--format=csv", "--home", home]
    done = subprocess.run([*mounted, *command], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert csv_rows(done.stdout) == journal(home, "2012-10") != []


def test_a_users_accounts_stand_alone_and_a_charge_type_without_one_is_named(home):
    own = 'settled = 1\naccrued = "0002"\ntax = "=3"\n[charge_types]\n100-200 = "wide"\n105 = "narrow"\n'
    (home / "accounts.toml").write_text(own)
    with pytest.raises(CmscError, match=r"no account for charge type 8101\. Add `8101 = .* in .*accounts\.toml"):
        journal(home, "2012-10", "--post")
    (home / "accounts.toml").write_text(own + '8101 = "item"')
    booked = {(row["charge_type"], row["account"]) for row in journal(home, "2012-10")}
    assert booked == {(type, account) for type in ("105", "155", "8101") for account in ("1", "'=3")} | {
        ("105", "narrow"),
        ("155", "wide"),
        ("8101", "item"),
    }


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("settled =", "setled =", "unknown key, setled. Did you mean settled?"),
        ('"2300 Sales tax"', '""', "tax needs an account"),
        ("155 =", "uplift =", "uplift is not a charge type"),
        ("8200-8299", "8199-8299", "8100-8199 and 8199-8299 overlap"),
        ("[charge_types]", "charge types", "in TOML"),
    ],
)
def test_a_faulty_accounts_file_says_what_is_wrong(stages, tmp_path, old, new, told):
    (tmp_path / "accounts.toml").write_text(SHIPPED.read_text().replace(old, new))
    with pytest.raises(CmscError) as refusal:
        Accounts.load(Home.open(stages["final"]), tmp_path / "accounts.toml")
    assert told in str(refusal.value)


def test_the_manual_gives_the_shipped_accounts():
    assert SHIPPED.read_text().partition("\n\n")[2] in (ROOT / "docs" / "month-end.md").read_text()


def estimated_market(folder):
    market = corrected_market(folder)
    run(market.home, "estimate", market.write(), "--from", market.day, "--to", market.day)
    return market


def test_a_posted_accrual_is_reversed_whoever_looks_at_it(tmp_path):
    market = estimated_market(tmp_path)
    home = market.home
    assert "posted for every participant" in run(home, "journal", "2012-10", "--post", "--participant", "T").stderr
    october = journal(home, "2012-10")
    assert {row["kind"] for row in october} == {"accrual"} and owed(october)["P", "105"] == Decimal("452.00")

    market.settle()
    assert journal(home, "2012-10", "--participant", "QUIET") == []
    assert journal(home, "2012-10", "--redraw") == october
    skipping = run(home, "journal", "2012-12", "--format=csv")
    assert "no journal is posted for 2012-11" in skipping.stderr
    assert owed(october + csv_rows(skipping.stdout)) == invoiced(home, "2012-10")
    assert "no journal" not in run(home, "journal", "2012-11").stderr
    november = journal(home, "2012-11", "--post")
    assert balances(october + november, "resource_id", account="1250") == {}
    market.settle(run="final")
    assert owed(october + november + journal(home, "2012-12")) == invoiced(home, "2012-10")
    assert owed(csv_rows(run(home, "export", "journal").stdout)) == owed(october + november)


def test_a_draft_stores_nothing_and_reverses_nothing_that_was_not_posted(tmp_path):
    market = estimated_market(tmp_path)
    home = market.home
    run(home, "status")
    stored = {path: path.read_bytes() for path in home.rglob("*") if path.is_file()}
    assert journal(home, "2012-10") and journal(home, "2012-11") == []
    assert stored == {path: path.read_bytes() for path in home.rglob("*") if path.is_file()}
    assert "no journal is posted for 2012-10" in run(home, "journal", "2012-11").stderr
    with pytest.raises(CmscError, match="Post that journal first"):
        journal(home, "2012-11", "--post")
    market.settle()
    assert {row["kind"] for row in journal(home, "2012-10")} == {"current"}


def test_a_period_that_the_first_journal_left_out_can_still_be_posted(home, tmp_path):
    assert "no journal is posted for 2012-10" in run(home, "journal", "2012-11", "--post").stderr
    final = invoiced(home, "2012-10")
    corrected_market(tmp_path).settle(run="recalculated")
    december = journal(home, "2012-12", "--post")
    october = journal(home, "2012-10", "--post")
    assert owed(october) == final != invoiced(home, "2012-10") == owed(october + december)
