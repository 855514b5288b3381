"""`cmsc map` drafts an entry, and leaves to the user what the file does not say."""

import re
import tomllib

import pytest
from typer.testing import CliRunner

from cmsc.cli.mapping import app
from cmsc.faults import CmscError
from tests.ingest.folders import CMSC, DAY, KEY
from tests.ingest.forms import workbook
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
        undecided = entry.pop("to_decide", [])
        assert entry.pop("files") == path.relative_to(OWN_LAYOUTS).as_posix()
        suggested = dict(entry)
        for key, value in (
            line[4:].split(" = ", 1) for line in text.splitlines() if line[:4] == "#   " and " = " in line
        ):
            assert key in ("unit", "time_zone", "channel", "columns")
            assert key in {path.partition(".")[0] for path in undecided}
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


def hourly(header, cells, first=1):
    return f"{header}\n" + "".join(cells.format(f"{DAY},{hour}") + "\n" for hour in range(first, first + 24))


def stamped(header, cells, minutes=5, start=1):
    return f"{header}\n" + "".join(cells.format(time) + "\n" for time in stamps(minutes, start))


# Each file replaces the clean one of its table. With it go the keys that its draft must leave to a person.
LAYOUTS = {
    "date and time": (
        "meters",
        stamped("Meter,Date,Time,injected_kwh,withdrawn_kwh", f"M1,{DAY},{{}},5000,0"),
        ["time_zone"],
    ),
    "quarter-hours from midnight, under a title": (
        "meters",
        stamped("Site report, in EST\n\nDevice;When;Generation MWh", f"M1;{DAY} {{}};15,00", 15, 0),
        [],
    ),
    "hours across, by channel": (
        "meters",
        f"Meter,Day,Flow,UOM,{','.join(map(str, range(1, 25)))}\nM1,{DAY},Injection,MW{',60' * 24}\n"
        f"M1,{DAY},Withdrawal,MW{',0' * 24}\n",
        [],
    ),
    "pairs across": ("offers", f"Unit,Date,HE,Type,Q1,P1,Q2,P2,Q3,P3\nG1,{DAY},15,ENGY,100,20,200,30,,\n", []),
    "blocks": (
        "offers",
        f"Unit,Date,HE,Product,Price,Incremental MW\nG1,{DAY},15,energy,20,100\nG1,{DAY},15,energy,30,100\n",
        [],
    ),
    "cents": ("prices", f"Date,Hour Beginning,Zone,Product,Price (¢/kWh)\n{DAY},14,ONZN,energy,5\n", []),
    "a title's unit": ("prices", f"In ¢/kWh\nDate,HE,Zone,Product,Price\n{DAY},15,ONZN,energy,5\n", ["units"]),
    "a row of units": ("meters", hourly("Meter,Date,HE,Output\n,,,MW", "M1,{},60"), []),
    "hours from 0": ("meters", hourly("Meter,Date,Hour,Injected kWh,Withdrawn kWh", "M1,{},60000,0", 0), []),
    "day long": ("meters", "Meter,Date,Period,Output MW\n" + "".join(f"M1,{DAY},{n},60\n" for n in range(1, 97)), []),
    "numbered channels": (
        "meters",
        hourly("Meter,Date,HE,Channel 1,Channel 2", "M1,{},60000,0"),
        ["columns", "unit"],
    ),
    "net": ("meters", hourly("Meter,Date,HE,Net MWh", "M1,{},60"), ["net"]),
    "multiplier": ("meters", hourly("Meter,Date,HE,Output kWh,Multiplier", "M1,{},1500,40"), ["columns.multiplier"]),
    "wide": ("meters", stamped("Interval Ending (EST),M1 (MW),M9 (MW)", f"{DAY} {{}},60,1"), ["wide"]),
    "sheets": (
        "meters",
        {name: [["Date", "HE", "Output MW"], *([DAY, hour, 60] for hour in range(1, 25))] for name in ("M1", "M9")},
        [],
    ),
    "products side by side": (
        "schedules",
        f"{KEY.removesuffix(',product')},Market,Dispatch,10S Market,10S Dispatch\nG1,{DAY},15,,200,60,0,0\n",
        [],
    ),
    "dated shares": (
        "totalization",
        "Point,Meter,Share %,Start Date,End Date\nG1,M1,100,2010-01-01,\nTOWN,M2,100,2010-01-01,\n"
        "TOWN,M1,50,2010-01-01,2011-12-31\n",
        ["columns", "units"],
    ),
    "a register": (
        "resources",
        "Asset,Owner,Kind,Zone,Meter\nG1,P1,generator,ONZN,M1\nTOWN,P2,non_dispatchable,ONZN,M2\n",
        ["also"],
    ),
}


def with_suggestions(draft):
    """As the draft says: without each suggestion's #, and without the line above that has the same key."""
    taken = dict(re.findall(r"(?m)^(?:#   )?(\w+) = (.*)$", draft))
    return "[[source]]\n" + "".join(f"{key} = {value}\n" for key, value in taken.items())


@pytest.mark.parametrize(("table", "content", "undecided"), LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.slow
def test_a_draft_settles_as_the_clean_file_once_what_it_leaves_open_is_decided(desk, table, content, undecided):
    desk.remove(f"{table}.csv", *["totalization.csv"] * (table == "resources"))
    path = desk.input / ("theirs.csv" if isinstance(content, str) else "theirs.xlsx")
    path.write_bytes(content.encode() if isinstance(content, str) else workbook(content))
    entry, draft = drafted(path, table)
    assert entry.get("to_decide", []) == undecided, draft
    desk.write("sources.toml", draft)
    if undecided:
        with pytest.raises(CmscError, match=f"the draft leaves {undecided[0]}"):
            desk.settle()
        desk.write("sources.toml", with_suggestions(draft))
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
        "to_decide": ["date_order", "channel.injected", "channel.withdrawn", "unit"],
    }
    assert text.count("# To decide:") == 3
    assert text.splitlines()[-2].split() == ["#", "3", "M1", DAY, "1", "3", "0.083"]
