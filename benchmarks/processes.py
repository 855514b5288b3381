"""Run a command to its end, and measure it."""

import os
import shlex
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from threading import Event, Thread

import psutil

ROOT = Path(__file__).resolve().parents[1]
CMSC = Path(sys.executable).with_name("cmsc")
MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024
SAMPLE_SECONDS = 0.5


@dataclass(frozen=True)
class Measured:
    seconds: float
    cpu_seconds: float
    peak_gb: float  # of its largest process, or of all of them together at a sampled moment


def measure(*command: object, output: Path = Path(os.devnull), status: int = 0) -> Measured:
    """A child starts with its parent's peak memory, so the caller must do nothing heavy itself."""
    words, ended, samples = [str(word) for word in command], Event(), [0]
    with output.open("wb") as stdout, TemporaryFile() as stderr:
        started = time.perf_counter()
        process = subprocess.Popen(words, stdout=stdout, stderr=stderr, cwd=ROOT)
        Thread(target=_sample_memory, args=(psutil.Process(process.pid), ended, samples)).start()
        _, ending, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        ended.set()
        process.returncode = os.waitstatus_to_exitcode(ending)
        if process.returncode != status:
            stderr.seek(0)
            sys.exit(f"{shlex.join(words)} exited {process.returncode}:\n{stderr.read().decode()[-2000:]}")
    return Measured(seconds, usage.ru_utime + usage.ru_stime, max(usage.ru_maxrss * MAXRSS_BYTES, *samples) / 1e9)


def _sample_memory(process: psutil.Process, ended: Event, samples: list[int]) -> None:
    while not ended.wait(SAMPLE_SECONDS):
        with suppress(psutil.NoSuchProcess):
            samples.append(sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))


def script(name: str, *arguments: object, output: Path = Path(os.devnull)) -> Measured:
    return measure(sys.executable, "-m", f"benchmarks.{name}", *arguments, output=output)
