"""The benchmark's inputs: full-size synthetic markets, generated once and never changed."""

import os
import shutil
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

STANDING_FILES = ("resources.csv", "totalization.csv", "dmp_factors.csv")


@dataclass(frozen=True)
class Market:
    days: int
    scale: int = 1
    start: date = date(2012, 10, 1)

    def next_day(self) -> "Market":
        return Market(1, self.scale, self.start + timedelta(self.days))

    def generate(self, folder: Path) -> None:
        from cmsc.example import write_example

        write_example(folder, days=self.days, size="full", start=self.start, scale=self.scale)

    def linked_into(self, folder: Path, data: Path) -> Path:
        """A copy by hard links, to which a scenario may add files."""
        kept = data / f"{self.start}-{self.days}-days-scale-{self.scale}"
        if not kept.exists():
            with ProcessPoolExecutor(1) as pool:  # keeps this process small
                pool.submit(self.generate, kept).result()
        shutil.copytree(kept, folder, copy_function=os.link)
        return folder


def append(folder: Path, later: Path) -> None:
    """Add a later market's dated files to a folder."""
    for path in later.rglob("*.csv"):
        if path.name not in STANDING_FILES:
            os.link(path, (folder / path.relative_to(later)).with_stem(f"{path.stem}_later"))


@contextmanager
def one_corrected_reading(folder: Path, day: date) -> Iterator[None]:
    """Revise the first generator's first meter, in time for the preliminary run."""
    correction = folder / "meters" / "one_correction.csv"
    correction.write_text(
        "meter_id,trading_date,hour,interval,injected_kwh,withdrawn_kwh,received\n"
        f"M0001A,{day},12,1,1234.567,0,{day + timedelta(1)}\n"
    )
    yield
    correction.unlink()


def size_mb(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6
