"""Doubts about the input, and the `check` command under a home's settings."""

import pytest
from typer.testing import CliRunner

from cmsc.cli.check import app
from tests.ingest.folders import CMSC, DAY, FILES, KEY, OFFERS

RESUBMITTED = f"G1,{DAY},15,energy,25,150\nG1,{DAY},15,energy,45,250\n"


def check(desk, *arguments):
    return CliRunner().invoke(app, ["--home", str(desk.home), *map(str, arguments)], catch_exceptions=False)


@pytest.mark.slow
def test_two_curves_under_one_key_are_a_doubt_that_names_both_files_and_strict_ignores_its_waiver(desk):
    desk.write("offers_resubmitted.csv", OFFERS + RESUBMITTED)
    waived, strict = (check(desk, desk.input, "--allow", "two-curves", *more) for more in ([], ["--strict"]))
    assert (waived.exit_code, strict.exit_code) == (0, 1)
    for words in ("offers_resubmitted.csv, line 2: the curve of G1", "offers.csv, line 2", "_v2", "received date"):
        assert words in waived.stderr
        assert words in strict.stdout
    desk.remove("offers_resubmitted.csv")
    assert desk.total() == CMSC


def test_two_curves_in_one_file_are_a_doubt(desk):
    desk.append("offers.csv", RESUBMITTED)
    assert "offers.csv, line 4: the curve of G1 for energy in hour 15" in desk.checked()[1]


def test_a_curve_given_again_or_backwards_is_no_doubt(desk):
    desk.write("offers_again.csv", f"{OFFERS}G1,{DAY},15,energy,30,200\nG1,{DAY},15,energy,20,100\n")
    assert desk.checked() == ("", "")


@pytest.mark.parametrize(("typed", "shown"), [("G\N{NO-BREAK SPACE}1", "G<U+00A0>1"), ("G\u200b1", "G<U+200B>1")])
@pytest.mark.slow
def test_an_invisible_character_in_an_id_is_named(desk, typed, shown):
    desk.append("offers.csv", f"{typed},{DAY},16,energy,20,100\n")
    assert f"unknown resource {shown}. Did you mean G1?" in desk.checked()[0]


def test_a_zone_that_no_resource_uses_is_named_where_anothers_prices_are_missing(desk):
    desk.write("prices.csv", FILES["prices.csv"].replace("ONZN", "ONT"))
    assert (
        "prices.csv, line 2, column zone: no resource is in zone ONT, while zone ONZN has no prices" in desk.refusal()
    )


@pytest.mark.slow
def test_check_takes_its_folder_and_options_from_the_homes_settings(desk):
    desk.append("offers.csv", f"G1,{DAY},16,energy,20,100\n")
    desk.home.mkdir()
    statuses = []
    for settings in ("", "allow_gaps = true", "allow_gaps = true\nstrict = true"):
        (desk.home / "cmsc.toml").write_text(f'input = "../input"\n{settings}')
        statuses.append(check(desk).exit_code)
    assert statuses == [1, 0, 1]
    assert [path.name for path in desk.home.iterdir()] == ["cmsc.toml"]


@pytest.mark.slow
def test_check_marks_a_day_past_the_markets_close(desk):
    for name, text in FILES.items():
        desk.write(name, text.replace(DAY, "2025-05-01"))
    done = check(desk, desk.input, "--strict")
    assert (done.exit_code, "2025-05-01: past the close of the two-schedule market" in done.stderr) == (0, True)


@pytest.mark.slow
def test_check_counts_the_schedules_that_the_home_has_archived(desk):
    desk.settle()
    desk.remove("schedules.csv")
    assert "no schedules at all" in desk.checked()[0]
    done = check(desk, desk.input)
    assert (done.exit_code, "from 6 files, for 1 trading days: no faults" in done.stdout) == (0, True)


def test_check_shows_halves_of_one_date_on_one_row(desk):
    desk.write("schedules.csv", f"{KEY},market_mw\nG1,{DAY},15,,energy,200\n")
    desk.write("schedules_dispatch.csv", f"{KEY},dispatch_mw,reason_code\nG1,{DAY},15,,energy,60,AUTO\n")
    shown = check(desk, desk.input, "--show", "schedules").stdout.splitlines()
    assert shown[1:] == [f"G1,{DAY},15,,energy,200.000,60.000,,,AUTO"]
