"""Parsed files: their hashes, their mending, small files that share one, and what an upgrade leaves alone."""

import os
from dataclasses import replace

import pytest

from cmsc.faults import CmscError
from cmsc.ingest import cache, digests, stored
from cmsc.ingest.columns import TEXT, InputColumn
from cmsc.ingest.tables import TABLES
from cmsc.runs import request
from tests.deliveries.desk import FIRST, SECOND, Desk, rows_of, schedule
from tests.support import published


def parsed_file(desk, table):
    [part] = desk.read().of(table)
    return part.parquet


def flip_a_bit(path):
    content, before = bytearray(path.read_bytes()), path.stat()
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize("name", ["prices-*.parquet", "parts.json", "digest-*"])
def test_a_damaged_parse_is_made_again_from_its_file(desk, name):
    [path] = parsed_file(desk, "prices").parent.glob(name)
    whole = path.read_bytes()
    flip_a_bit(path)
    desk.settle()
    assert (path.read_bytes(), desk.versions()) == (whole, 2)


def test_a_damaged_parse_of_an_archived_file_refuses_its_days_until_the_file_is_back(desk):
    path = parsed_file(desk, "prices")
    desk.archive_all()
    flip_a_bit(path)
    faults = desk.settle("final", ok=False).faults
    assert {(fault.file, fault.first_day) for fault in faults} == {("prices.csv", FIRST), ("prices.csv", SECOND)}
    assert "do not match their hash" in faults[0].cause
    desk.put("prices.csv", *rows_of("prices", FIRST, SECOND))
    desk.settle("final")
    assert desk.total(run="final") == "60.00"


@pytest.mark.slow
def test_a_bit_that_flips_without_a_write_stops_the_run_and_the_next_run_mends_it(desk):
    path = parsed_file(desk, "prices")
    flip_a_bit(path)
    # A disk's fault leaves the file's stamp as the last check saw it.
    (path.parent / stored.STAMPS).write_text(f'{{"{path.name}": {stored.stamp(path)}}}')
    with pytest.raises(CmscError, match=r"prices\.csv: its stored rows.*do not match their hash"):
        desk.settle("final")
    assert desk.versions() == 2
    desk.settle("final")
    assert desk.total(run="final") == "60.00"


@pytest.mark.slow
def test_small_files_share_a_parse_and_each_still_comes_and_goes_alone(tmp_path):
    desk = Desk(tmp_path).deliver_all()
    desk.put("schedules.csv", *rows_of("schedules", SECOND))
    for interval in range(1, 5):
        desk.put(f"schedules/{interval}.csv", schedule(interval, 100 + 4 * interval))
    desk.settle()
    assert len({part.parse for part in desk.read().of("schedules")}) == 1
    desk.take("schedules/1.csv")
    desk.put("schedules/2.csv", schedule(5, 140), schedule(6, 100))
    desk.withdraw("schedules/1.csv")
    desk.take("schedules/3.csv")
    desk.answer("accept", "schedules/2.csv")
    desk.answer("keep", "schedules/3.csv")
    desk.settle()
    lines = [row for row in published(desk.home, "cmsc_lines") if row["trading_date"] == FIRST]
    assert [(row["interval"], str(row["amount"])) for row in lines] == [(3, "30.00"), (4, "40.00"), (5, "100.00")]


@pytest.fixture
def upgrade(monkeypatch):
    yield monkeypatch
    digests.method.cache_clear()


def test_an_upgrade_outdates_nothing_but_a_change_is_still_seen(desk, upgrade):
    """A new reader, another row hash, a new optional column and a new kind of event, with half the files archived."""
    desk.take("schedules.csv", "prices.csv")
    columns, options = digests.hashed_columns, request.read_options
    upgrade.setattr(cache, "READER_VERSION", cache.READER_VERSION + 1)
    upgrade.setattr(digests, "hashed_columns", lambda table: ["'another hash'", *columns(table)])
    for name in ("schedules", "resources"):
        added = InputColumn("note", TEXT, "", required=False)
        upgrade.setitem(TABLES, name, replace(TABLES[name], columns=(*TABLES[name].columns, added)))
    upgrade.setattr(request, "read_options", lambda *given: replace(options(*given), event_kinds=("new_kind",)))
    digests.method.cache_clear()
    desk.settle()
    assert desk.versions() == 2
    desk.put("offers.csv", f"G,{FIRST},10,energy,20,200", *rows_of("offers", SECOND))
    desk.settle()
    assert (desk.total(), desk.versions()) == ("40.00", 3)


def test_a_display_name_outdates_nothing(desk):
    desk.put("resources.csv", "G,P,generator,ONZN,Gas plant", "TOWN,T,non_dispatchable,ONZN,")
    desk.settle()
    assert desk.versions() == 2
