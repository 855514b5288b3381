"""The sensor that sends what is new on the to-do list."""

import time

import dagster as dg

from cmsc.defs.automation.ticks import UNFINISHED
from cmsc.desk.notifications import notify
from cmsc.desk.todo import tasks_of
from cmsc.desk.todo.survey import Survey, survey_of
from cmsc.runs.agenda import SCHEDULED_RUNS, folder_state
from cmsc.runs.hashing import hash_of
from cmsc.runs.request import Request
from cmsc.store import DAY, PERIOD, Home
from cmsc.store.register import count_changes

LOOK_SECONDS = 3600  # how often the list is made although nothing seems to have changed, as deadlines come nearer
RETRY_SECONDS = 60
PATIENCE_SECONDS = 1800  # how long news may wait for runs to end


def notification_sensor(home: Home) -> dg.SensorDefinition:
    @dg.sensor(
        name="notifications",
        description="Sends what is new on `cmsc todo`, and deadlines that are near, to the settings' `notify`.",
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def news(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """The cursor holds the state last seen, when to look again, and since when news has waited."""
        opened, now = Home.open(home.path), time.time()
        if not opened.settings.notify:
            return dg.SensorResult(skip_reason="The settings name no address in `notify`.")
        state, quiet = _state(opened)
        seen, again, since = (context.cursor or "none 0 0").split()
        if state == seen and now < float(again):
            return dg.SensorResult(skip_reason="Nothing has changed.")
        # What the daemon is about to do by itself is no news, and one change should give one message.
        waiting_since = float(since) or now
        patient = now - waiting_since < PATIENCE_SECONDS
        wait = dg.SensorResult(skip_reason="It waits for the input and the runs.", cursor=f"{state} 0 {waiting_since}")
        if patient and (not quiet or context.instance.get_runs_count(dg.RunsFilter(statuses=UNFINISHED))):
            return wait
        survey = survey_of(opened)
        if patient and _will_settle(survey):
            return wait
        sent, failures = notify(survey, tasks_of(survey))
        for failure in failures:
            context.log.warning(failure)
        cursor = f"{state} {now + RETRY_SECONDS} {waiting_since}" if failures else f"{state} {now + LOOK_SECONDS} 0"
        return dg.SensorResult(skip_reason=" ".join(failures) or f"Messages sent: {sent}.", cursor=cursor)

    return news


def _state(home: Home) -> tuple[str, bool]:
    """A hash that changes with the input and with what the home holds; and whether the input is still."""
    request, catalog = Request.of(home, remembered=True), home.catalog
    files, quiet = folder_state(request) if request.input and request.input.is_dir() else ("", True)
    refused = [refusal.attempt_hash for kind in (DAY, PERIOD) for refusal in catalog.refusals(kind).values()]
    held = len(catalog.publications()), count_changes(catalog.database), len(home.settings.notify)
    return hash_of(files, refused, held), quiet


def _will_settle(survey: Survey) -> bool:
    plans = (*survey.days.values(), *survey.closes.values())
    return bool(survey.home.settings.input) and any(it.needs_run and it.run in SCHEDULED_RUNS for it in plans)
