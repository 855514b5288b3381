from tests.support import cmsc, csv_rows


def test_cases_are_listed_with_state_deadline_and_stake_and_a_notice_gives_the_lines(market):
    market.resource("G", "generator", mw=120)
    steps = {
        "WAITING": {},
        "HEARD": {"responded_on": "2012-10-17"},
        "ASKED": {"responded_on": "2012-10-17", "information_requested_on": "2012-10-18"},
        "DONE": {"responded_on": "2012-10-17", "determined_on": "2012-10-18", "amount": 5},
    }
    for hour, case_id in enumerate([*steps, "UNSENT", None], 1):
        market.line("G", 0, 120, [(40 + hour, 120)], hour=hour)
        market.event("G", "safety_or_law", from_hour=hour, to_hour=hour, case_id=case_id)
    for case_id, taken in steps.items():
        market.add("cases", case_id=case_id, notice_received="2012-10-16", **taken)
    market.settle()

    listed = csv_rows(cmsc("cases", "--as-of", "2012-10-23", "--format", "csv", "--home", market.home).stdout)
    assert {r["case_id"]: (r["state"], r["next_deadline"], r["at_stake"], r["determined_amount"]) for r in listed} == {
        "WAITING": ("awaiting response", "2012-10-23", "10.00", ""),
        "HEARD": ("responded", "", "20.00", ""),
        "ASKED": ("information requested", "", "30.00", ""),
        "DONE": ("determined", "", "40.00", "5.00"),
        "UNSENT": ("no case yet", "", "50.00", ""),
        "": ("no case yet", "", "60.00", ""),
    }
    notice = cmsc("cases", "notice", "UNSENT", "--home", market.home).stdout
    assert "Amount: $50.00" in notice
    assert "within 5 business days" in notice
    assert " ".join(notice.split()).endswith("2012-10-15 5 1 40.00 0.000 120.000 120.000 50.00 50.00 preliminary")
    assert "Did you mean WAITING?" in cmsc("cases", "notice", "WAITNG", "--home", market.home, status=1).stderr
