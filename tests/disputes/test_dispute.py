import hashlib
import re

import openpyxl
import pytest

from cmsc.faults import CmscError
from tests.billing.records import DAY, run, statement
from tests.disputes.statements import paying, register, saved
from tests.support import csv_rows

pytestmark = pytest.mark.slow


def text_of(folder):
    """All that a reader of the folder could find."""
    files = [path.read_text() for path in folder.rglob("*.*") if path.suffix != ".xlsx"]
    book = openpyxl.load_workbook(folder / "evidence.xlsx")
    return "\n".join([*files, *(str(row) for sheet in book for row in sheet.values)])


def test_a_notice_has_the_disputed_items_of_one_statement_with_their_evidence(home, preliminary, tmp_path):
    first, second, third, *rest = preliminary
    wrong = [paying(first, "90.00", f30="10.00"), paying(second, "95.00", f30="5.00"), paying(third, "160.00")]
    run(home, "reconcile", saved(tmp_path / "private" / "p.txt", [*wrong, *rest]), "--record")
    out = tmp_path / "notices" / "15"
    with pytest.raises(CmscError, match=r"no disputed difference .* `cmsc differences set 1 2 --state disputed"):
        run(home, "dispute", "P", DAY, "--out", out)
    words = ("--note=SECRET note", "--ticket=SECRET ticket", "--argument=Our meter\nwas sealed.")
    run(home, "differences", "set", 1, "--state=disputed", *words)
    assert "a notice of 1 item, asking for 15.00" in run(home, "dispute", "P", DAY, "--out", out).stdout

    notice = " ".join((out / "notice.txt").read_text().split())
    assert "Trading day 2012-10-15 Preliminary statement of 2012-10-29 Notice due by 2012-11-02" in notice
    assert (
        "1. Charge type 105, location GEN, hour 10, intervals 1 to 2 "
        "The statement has 185.00, and we calculate 200.00. "
        "Correction asked for: 15.00, and 1.95 of tax Reason: the actual quantity differs. Our meter was sealed. "
        "Proposed adjustment to the data: Use the actual quantity"
    ) in notice
    assert not re.search(r"SECRET|look at|likely cause|Appendix|160\.00|private|IMP\b|TOWN", text_of(out))
    assert "GEN, 2012-10-15, hour 10" in (out / "explain" / "item-1-hour-10.html").read_text()
    schedules = csv_rows((out / "source-rows" / "schedules.csv").read_text())
    assert [(row["interval"], row["market_mw"], row["file"], row["line"]) for row in schedules] == [
        (str(interval), "60.000", "schedules.csv", str(interval + 1)) for interval in (1, 2, 3)
    ]
    hashes = dict(line.split("  ")[::-1] for line in (out / "SHA256SUMS").read_text().splitlines())
    assert hashes == {str(p.relative_to(out)): hashlib.sha256(p.read_bytes()).hexdigest() for p in out.rglob("*.*")}
    assert register(home, "state", "deadline") == [("disputed", "overdue"), ("open", "overdue")]
    run(home, "differences", "sent", 1, "--on", "2012-11-01")
    assert register(home, "sent", "deadline") == [("2012-11-01", ""), ("", "overdue")]
    with pytest.raises(CmscError, match="is not an empty folder"):
        run(home, "dispute", "P", DAY, "--out", out)


def test_a_notice_about_shares_or_a_strangers_location_shows_nothing_of_other_participants(market, tmp_path):
    market.resource("RIVAL-IMPORT", "import", "RIVAL-OWNER", zone="MBSI")
    market.line("RIVAL-IMPORT", 12, 0, [(28, 12)], trading_date=market.day, predispatch_mw=0)
    market.settle()
    last_day = market.day.replace(day=31)
    (header, _, uplift), (last_header, _, share) = (
        statement(market.home, "T", day).splitlines() for day in (market.day, last_day)
    )
    stray = statement(market.home, "RIVAL-OWNER").splitlines()[2]
    file = saved(tmp_path / "t.txt", [header, paying(uplift, "-20.00"), stray, last_header, paying(share, "1.00")])
    run(market.home, "reconcile", file, "--record")
    run(market.home, "differences", "set", 1, 2, 3, "--state=disputed", "--note=Wrong")
    for day, out in ((market.day, tmp_path / "day"), (last_day, tmp_path / "period")):
        run(market.home, "dispute", "T", day, "--out", out)
        [page] = (out / "explain").iterdir()
        assert "RIVAL" not in page.read_text() and "RIVAL-OWNER" not in text_of(out)
    assert "M-TOWN" in (sources := "".join(path.read_text() for path in tmp_path.glob("day/source-rows/*")))
    assert "RIVAL" not in sources
