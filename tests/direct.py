"""The assets' own steps without Dagster and dbt around them, so that a test settles in a second."""

from cmsc.runs import stages
from cmsc.runs.closing import close_period
from cmsc.runs.day_run import by_standing, is_computed, open_day_run, publish_uncomputed
from cmsc.store import DAY


def run_directly(request, snapshot, plans):
    if plans[0].kind == DAY:
        ended = []
        for own, alike in by_standing(request, snapshot, plans):
            if not is_computed(alike):
                ended += publish_uncomputed(request, own, alike)
                continue
            with open_day_run(request, own, alike) as run:
                stages.compute(run.batch)
                ended += run.publish()
    else:
        ended = [close_period(request, snapshot, plan) for plan in plans]
    return ended
