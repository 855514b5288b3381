"""Run a command to its end, and measure it."""

import os
import shlex
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile

ROOT = Path(__file__).resolve().parents[1]
CMSC = Path(sys.executable).with_name("cmsc")
MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Measured:
    seconds: float
    peak_gb: float  # of its largest process


def measure(*command: object, output: Path = Path(os.devnull)) -> Measured:
    """A child starts with its parent's peak memory, so the caller must do nothing heavy itself."""
    words = [str(word) for word in command]
    with output.open("wb") as stdout, TemporaryFile() as stderr:
        started = time.perf_counter()
        process = subprocess.Popen(words, stdout=stdout, stderr=stderr, cwd=ROOT)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            stderr.seek(0)
            sys.exit(f"{shlex.join(words)} exited {process.returncode}:\n{stderr.read().decode()[-2000:]}")
    return Measured(seconds, usage.ru_maxrss * MAXRSS_BYTES / 1e9)


def script(name: str, *arguments: object, output: Path = Path(os.devnull)) -> Measured:
    return measure(sys.executable, "-m", f"benchmarks.{name}", *arguments, output=output)


def cmsc(home: Path, *arguments: object, output: Path = Path(os.devnull)) -> Measured:
    return measure(CMSC, *arguments, "--home", home, output=output)
