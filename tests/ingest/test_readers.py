"""What the readers do that only a whole settlement shows."""

import pytest

from cmsc.ingest.tables import TABLES
from cmsc.rulebook import Rulebook
from cmsc.runs.inspection import inspect_folder
from tests.ingest.folders import CMSC, DAY, FILES, KEY
from tests.ingest.forms import zipped
from tests.support import published

pytestmark = pytest.mark.slow


def test_a_folder_in_one_zip_file_settles_the_same_and_a_correction_in_another_counts(desk):
    desk.remove(*FILES)
    (desk.input / "october.zip").write_bytes(zipped({f"october/{name}": text for name, text in FILES.items()}))
    assert desk.total() == CMSC
    correction = f"{KEY},market_mw,dispatch_mw,received\nG1,{DAY},15,,energy,100,60,2012-10-03\n"
    (desk.input / "late.zip").write_bytes(zipped({"schedules.csv": correction}))
    assert desk.total() == "1200.00"


def test_a_reading_is_missing_where_one_channels_own_row_is_flagged_so(desk):
    def rows(hour, interval):
        key, delivered = f"M1,{DAY},{hour},{interval}", "0,Invalid" if (hour, interval) == (15, 6) else "5000,A"
        return f"{key},DEL,{delivered}\n{key},REC,0,A\n"

    readings = "".join(rows(hour, interval) for hour in range(1, 25) for interval in range(1, 13))
    desk.write("meters.csv", f"Meter,Date,HE,Interval,Ch,Reading,Quality\n{readings}")
    channel = 'channel = { column = "Ch", value = "Reading", injected = "DEL", withdrawn = "REC" }'
    desk.write("sources.toml", f'[[source]]\nfiles = "meters.csv"\ntable = "meters"\n{channel}')
    desk.settle()
    [estimated] = [row for row in published(desk.home, "delivered_energy") if row["estimated"]]
    assert (estimated["hour"], estimated["interval"], estimated["injected_mwh"]) == (15, 6, 5)


def test_one_table_can_be_shown_from_a_file_that_fills_two(desk):
    desk.remove("totalization.csv")
    desk.write("resources.csv", "resource_id,participant_id,kind,zone,Meter\nG1,P1,generator,ONZN,M1\n")
    also = 'also = [{ table = "totalization", columns = { point_id = "resource_id" } }]'
    desk.write("sources.toml", f'[[source]]\nfiles = "resources.csv"\ntable = "resources"\n{also}')
    with inspect_folder(desk.input, Rulebook.load(), None, TABLES["totalization"]) as inspection:
        assert [stored.part.rows for stored in inspection.snapshot.of("totalization")] == [1]
