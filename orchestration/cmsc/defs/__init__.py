"""Dagster: assets, checks, partitions, schedules and sensors. Nothing else imports Dagster or dbt."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dagster import Definitions


def definitions() -> Definitions:
    """What `workspace.yaml` loads, for the home in `CMSC_HOME`."""
    from cmsc.defs.assemble import assemble
    from cmsc.store import Home

    return assemble(Home.open(create=True))
