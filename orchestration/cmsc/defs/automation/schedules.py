"""The runs that the calendar calls for."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date

import dagster as dg

from cmsc.defs.advice import for_the_ui
from cmsc.defs.automation.ticks import GROWING, in_hand, request_on, run_request, schedule_status
from cmsc.defs.jobs import DAYS_JOB
from cmsc.defs.partitions import TIMEZONE
from cmsc.defs.tags import SETTLES_TAG, TODAY_TAG, WHY_TAG
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Rulebook
from cmsc.rulebook.calendar import spans
from cmsc.runs import agenda
from cmsc.runs.day_plan import plan_days
from cmsc.runs.plan import Plan, State
from cmsc.runs.request import Request
from cmsc.runs.wording import why_not
from cmsc.store import Home

POSTING_JOB = "revise_schedules"
DATED = {
    "preliminary": "A day's preliminary run is dated {} business days after it",
    "final": "A day's final run is dated {} business days after its preliminary run",
}


def run_schedule(home: Home, run: str) -> dg.ScheduleDefinition:
    dated = DATED[run].format(Rulebook.load().value(f"{run}_lag_days", date.max))

    @dg.schedule(
        name=f"{run}_run",
        description=f"Each business day, settles the trading days whose {run} run is dated that day, and any earlier "
        f"ones that were missed. {dated}, unless your rules say otherwise. "
        f"The tags `{SETTLES_TAG}` and `{WHY_TAG}` of each run name its days, and say why.",
        job_name=DAYS_JOB,
        cron_schedule=f"0 {home.settings.run_hour} * * 1-5",
        execution_timezone=TIMEZONE,
        default_status=schedule_status(home),
    )
    def due(context: dg.ScheduleEvaluationContext) -> list[dg.RunRequest] | dg.SkipReason:
        request = request_on(home, context.scheduled_execution_time.date()).for_run(run)
        if not agenda.folder_state(request)[1]:
            return dg.SkipReason(GROWING)
        running, snapshot = in_hand(context.instance, DAYS_JOB), request.read_input()
        plans = [plan for plan in agenda.scheduled_days(request, snapshot) if (run, plan.day) not in running]
        # Dagster refuses a tick of several runs unless each has a key.
        requests = [
            run_request(request, batch, _why(batch, request.today), run_key=str(batch[0].day))
            for batch in agenda.consecutive_batches(request, plans)
        ]
        return requests or dg.SkipReason(_why_none(request, snapshot, running))

    return due


def posting_schedule(home: Home) -> dg.ScheduleDefinition:
    @dg.schedule(
        job_name=POSTING_JOB,
        cron_schedule=f"0 {home.settings.run_hour} * * *",
        execution_timezone=TIMEZONE,
        default_status=schedule_status(home),
        description="Posts the revised schedules of the day before, and of any day that was missed.",
    )
    def post_revised_schedules(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
        today = str(context.scheduled_execution_time.date())
        why = f"The schedules of the days before {today} are due to be posted."
        return dg.RunRequest(run_key=today, tags={TODAY_TAG: today, WHY_TAG: why})

    return post_revised_schedules


def _why_none(request: Request, snapshot: Snapshot, running: Collection[tuple[str, date]]) -> str:
    """Says where the days that are dated today stand, since none of them is launched."""
    run, standing = request.run, defaultdict(list)
    for plan in agenda.with_refusals(request, plan_days(request, snapshot, agenda.days_dated_today(request))):
        if (run, plan.day) in running:
            standing["another run is settling it"].append(plan.day)
        elif plan.state == State.REFUSED:
            standing[f"it is refused: {why_not(plan)}"].append(plan.day)
        else:
            standing["it is issued already" if plan.issued else why_not(plan)].append(plan.day)
    said = [f"The {run} run of {spans(days)} is dated {request.today}, but {why}." for why, days in standing.items()]
    return for_the_ui(" ".join(said)) or f"No trading day's {run} run is dated {request.today}, and none was missed."


def _why(plans: Sequence[Plan], today: date) -> str:
    run = plans[0].run
    on_time, missed = (spans(p.day for p in plans if (p.as_of == today) == wanted) for wanted in (True, False))
    sentences = [f"The {run} run of {on_time} is dated {today}."] if on_time else []
    return " ".join(sentences + ([f"The {run} run of {missed} was due earlier, and was missed."] if missed else []))
