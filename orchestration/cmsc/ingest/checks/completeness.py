"""Whether a day's input is all there.

A missing schedule row is a zero, and a short gap in the readings is filled, so each needs other evidence.
"""

from __future__ import annotations

from dataclasses import replace

from cmsc.engine import Connection, literal, scalar, sql_beside
from cmsc.engine.findings import find
from cmsc.faults import Fault


def completeness(con: Connection, allow_gaps: bool) -> tuple[list[Fault], list[Fault]]:
    """The faults and the warnings. It reads `delivered_energy`, to tell which resources ran."""
    con.execute(sql_beside(__file__, "schedule_evidence"))
    faults = find(con, sql_beside(__file__, "missing_schedules"))
    faults += find(con, sql_beside(__file__, "misnamed_zones"))
    gaps = find(con, sql_beside(__file__, "short_schedules"))
    unread = find(con, sql_beside(__file__, "unread_own_meters"))
    warnings = find(con, sql_beside(__file__, "doubtful_schedules"), strict=True)
    warnings += find(con, sql_beside(__file__, "far_readings"), doubt="far-readings")
    if scalar(con, "select exists (from lone_halves)"):
        warnings += find(con, sql_beside(__file__, "lone_halves_run"), doubt="lone-half")
    con.execute(sql_beside(__file__, "reading_lengths"))
    faults += find(con, "from long_readings where certain")
    warnings += find(con, "from long_readings where not certain", doubt="repeating-gaps")
    if not allow_gaps:
        stray = stray_readings(con)
        explained = {fault.first_day for fault in stray}
        if explained:  # or the settlement would go on to blame each of their meters
            con.execute(f"delete from meter_gaps where trading_date in {literal(list(explained))}")
        return stray + [fault for fault in faults + gaps + unread if fault.first_day not in explained], warnings
    warnings += [replace(gap, remedy="Its schedules are taken as zero there", strict=True) for gap in gaps]
    warnings += [replace(gap, remedy="It has no quantity on that day", strict=True) for gap in unread]
    return faults, warnings


def stray_readings(con: Connection) -> list[Fault]:
    return find(con, sql_beside(__file__, "stray_readings"))
