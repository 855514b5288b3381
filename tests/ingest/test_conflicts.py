"""In every table, two rows of one key and one received date must agree."""

import pytest

from cmsc.ingest.tables import TABLES
from cmsc.rulebook import Rulebook
from cmsc.runs.inspection import inspect_folder

DAY = "2012-10-15"
# A header and a row, in which {} is a value outside the key. Keys are left blank where they may be.
ROWS = {
    "resources": ("resource_id,participant_id,kind,zone", "G,P{},generator,ONZN"),
    "totalization": ("point_id,meter_id,weight", "G,M,{}"),
    "dmp_factors": ("resource_id,method,value", "G,loss,{}"),
    "prices": ("trading_date,hour,interval,zone,product,price", f"{DAY},1,,ONZN,energy,{{}}"),
    "schedules": ("resource_id,trading_date,hour,interval,product,market_mw,dispatch_mw", f"G,{DAY},1,,energy,5,{{}}"),
    "meters": ("meter_id,trading_date,hour,interval,injected_kwh,withdrawn_kwh", f"M,{DAY},1,,{{}},0"),
    "telemetry": ("resource_id,trading_date,hour,interval,mw", f"G,{DAY},1,,{{}}"),
    "events": ("resource_id,trading_date,from_hour,to_hour,kind", f"G,{DAY},1,{{}},linked_wheel"),
    "cases": ("case_id,notice_received", "C,2012-10-2{}"),
    "period_amounts": ("billing_period,section,amount", "2012-10,4.8.1.5,{}"),
    "market_totals": ("trading_date,hour,cmsc_amount,withdrawn_mwh", f"{DAY},1,{{}},9"),
    "adjustments": ("trading_date,participant_id,charge_type,amount,comment", f"{DAY},P,105,{{}},Agreed"),
}


def faults(folder, table, *rows):
    header, row = ROWS[table]
    lines = [f"{header},received", *(f"{row.format(value)},{received}" for value, received in rows), ""]
    (folder / f"{table}.csv").write_text("\n".join(lines))
    with inspect_folder(folder, Rulebook.load(None)) as inspection:
        return {(fault.line, fault.cause.split(":")[0]) for fault in inspection.table_faults(TABLES[table])}


# A curve has many rows of one key, and its own check.
@pytest.mark.slow
@pytest.mark.parametrize("table", [name for name in TABLES if name != "offers"])
def test_a_rival_row_is_a_conflict_but_a_repeat_or_a_revision_is_not(tmp_path, table):
    assert faults(tmp_path, table, (1, ""), (2, "")) == {(3, f"this row conflicts with {table}.csv, line 2")}
    assert faults(tmp_path, table, (1, ""), (1, ""), (2, "2012-10-30")) == set()
