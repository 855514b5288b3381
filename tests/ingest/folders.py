"""A small synthetic day, as text that a test can change, and what the product makes of it."""

from dataclasses import dataclass
from pathlib import Path

from cmsc.faults import listed
from cmsc.rulebook import Rulebook
from cmsc.runs.inspection import inspect_folder
from tests.support import published, settle_directly

DAY = "2012-10-01"
METERS = "meter_id,trading_date,hour,interval,injected_kwh,withdrawn_kwh\n"
KEY = "resource_id,trading_date,hour,interval,product"
OFFERS = "resource_id,trading_date,hour,product,price,quantity_mw\n"
# G1 runs at 60 MW in hour 15 against a market schedule of 200 MW, at $50: 12 x (416.67 - 150.00).
CMSC = "3200.04"


def hourly(meter, injected, withdrawn, hours=range(1, 25), day=DAY):
    return "".join(f"{meter},{day},{hour},,{injected},{withdrawn}\n" for hour in hours)


FILES = {
    "resources.csv": "resource_id,participant_id,kind,zone\nG1,P1,generator,ONZN\nTOWN,P2,non_dispatchable,ONZN\n",
    "totalization.csv": "point_id,meter_id\nG1,M1\nTOWN,M2\n",
    "meters.csv": METERS + hourly("M1", 60000, 0),
    "meters_town.csv": METERS + hourly("M2", 0, 120000),
    "prices.csv": f"trading_date,hour,interval,zone,product,price\n{DAY},15,,ONZN,energy,50\n",
    "schedules.csv": f"{KEY},market_mw,dispatch_mw\nG1,{DAY},15,,energy,200,60\n",
    "offers.csv": f"{OFFERS}G1,{DAY},15,energy,20,100\nG1,{DAY},15,energy,30,200\n",
}


@dataclass
class Desk:
    folder: Path

    def __post_init__(self):
        self.input, self.home = self.folder / "input", self.folder / "home"
        self.input.mkdir()
        for name, text in FILES.items():
            self.write(name, text)

    def write(self, name, text):
        (self.input / name).write_text(text, encoding="utf-8")

    def append(self, name, text):
        self.write(name, (self.input / name).read_text(encoding="utf-8") + text)

    def remove(self, *names):
        for name in names:
            (self.input / name).unlink()

    def settle(self, ok=True, **options):
        outcome = settle_directly(self.home, self.input, **options)
        assert outcome.ok == ok, listed(outcome.faults)
        return outcome

    def total(self, **options):
        """The CMSC of a new settlement."""
        self.settle(**options)
        return str(sum(row["amount"] for row in published(self.home, "cmsc_lines", options.get("run"))))

    def refusal(self, **options):
        return "\n".join(listed(self.settle(ok=False, **options).faults))

    def findings(self, **options):
        with inspect_folder(self.input, Rulebook.load()) as inspection:
            return inspection.findings(**options)

    def checked(self, **options):
        """What `check` finds, as two texts: the faults, and the doubts with the warnings that --strict refuses."""
        found = self.findings(**options)
        suspect = [warning for warning in found.warnings if warning.suspect]
        return "\n".join(listed(found.faults + found.missing)), "\n".join(listed(suspect))

    def doubts(self, **options):
        """The name, file and line of each doubt about an input that has no fault."""
        found = self.findings(**options)
        assert listed(found.faults + found.missing) == []
        return {(warning.doubt, warning.file, warning.line) for warning in found.warnings if warning.doubt}
