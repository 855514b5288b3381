"""`cmsc map` drafts an entry, and leaves to the user what the file does not say."""

import tomllib

import pytest
from typer.testing import CliRunner

from cmsc.cli.mapping import app
from tests.inputs.folders import CMSC, DAY
from tests.support import SHARED, needs_shared

OWN_LAYOUTS = SHARED / "layout-cases" / "own-layouts-2014" / "input"


def drafted(path, table):
    done = CliRunner().invoke(app, [str(path), "--table", table], catch_exceptions=False)
    [entry] = tomllib.loads(done.stdout)["source"]
    return entry, done.stdout


@needs_shared
@pytest.mark.slow
def test_the_drafts_for_a_desks_layouts_lack_at_most_the_unit_the_zone_and_meanings():
    entries = tomllib.loads((OWN_LAYOUTS / "sources.toml").read_text())["source"]
    assert len(entries) == 8
    for right in entries:
        [path] = OWN_LAYOUTS.glob(right.pop("files"))
        entry, text = drafted(path, right["table"])
        assert entry.pop("files") == path.relative_to(OWN_LAYOUTS).as_posix()
        suggested = dict(entry)
        for key, value in (
            line[4:].split(" = ", 1) for line in text.splitlines() if line[:4] == "#   " and " = " in line
        ):
            assert key in ("unit", "time_zone", "channel", "columns")
            suggested |= tomllib.loads(f"{key} = {value}")
        right.pop("constants", None)  # a channel that a file lacks is zero anyway
        for key in ("unit", "time_zone"):
            assert key in suggested or key not in right
            suggested.pop(key, None)
            right.pop(key, None)
        assert suggested == right
        assert "rows, as they would be read" in text


def stamps(minutes, start=1):
    return [f"{at // 60:02}:{at % 60:02}" for at in range(start * minutes, 1440 + start * minutes, minutes)]


LAYOUTS = {
    "date and time": (
        "meters.csv",
        "Meter,Date,Time,injected_kwh,withdrawn_kwh\n" + "".join(f"M1,{DAY},{time},5000,0\n" for time in stamps(5)),
    ),
    "quarter-hours from midnight, under a title": (
        "meters.csv",
        "Site report\n\nDevice;When;Generation MWh\n" + "".join(f"M1;{DAY} {time};15,00\n" for time in stamps(15, 0)),
    ),
    "hours across, by channel": (
        "meters.csv",
        f"Meter,Day,Flow,UOM,{','.join(map(str, range(1, 25)))}\nM1,{DAY},Injection,MW{',60' * 24}\n"
        f"M1,{DAY},Withdrawal,MW{',0' * 24}\n",
    ),
    "pairs across": ("offers.csv", f"Unit,Date,HE,Type,Q1,P1,Q2,P2,Q3,P3\nG1,{DAY},15,ENGY,100,20,200,30,,\n"),
}


@pytest.mark.parametrize(("name", "text"), LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.slow
def test_a_draft_that_leaves_nothing_open_settles_as_the_clean_file(desk, name, text):
    desk.write(name, text)
    desk.write("sources.toml", drafted(desk.input / name, name.removesuffix(".csv"))[1])
    assert desk.total() == CMSC


def test_what_a_file_does_not_say_is_asked_and_kept_out_of_the_entry(desk):
    desk.write("day_20121001.csv", 'Meter,Day,HE,Ch,"Read\\ ""A"""\nM1,01/10/2012,1,DEL,5\nM1,01/10/2012,1,REC,1\n')
    entry, text = drafted(desk.input / "day_20121001.csv", "meters")
    assert entry == {
        "files": "day_*.csv",
        "table": "meters",
        "columns": {"trading_date": "Day"},
        "minutes": 60,
        "channel": {"column": "Ch", "value": 'Read\\ "A"'},
    }
    assert text.count("# To decide:") == 3
    assert text.splitlines()[-2].split() == ["#", "3", "M1", DAY, "1", "3", "0.083"]
