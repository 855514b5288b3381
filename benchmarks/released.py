"""The released version, installed from this repository's history into an environment of its own."""

import subprocess
import sys
from pathlib import Path

from benchmarks.processes import ROOT

COMMIT = "185c270"
UV = ROOT / ".tools" / "bin" / "uv"


def released_command(data: Path) -> Path:
    folder = data / f"released-{COMMIT}"
    command = folder / ".venv" / "bin" / "cmsc"
    if not command.exists():
        folder.mkdir(exist_ok=True)
        source = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x"], cwd=folder, input=source, check=True)
        subprocess.run([UV, "venv", "-q", "--allow-existing", "--python", sys.executable], cwd=folder, check=True)
        install = ["pip", "install", "-q", "--python", ".venv", "-c", "requirements.lock", "."]
        subprocess.run([UV, *install], cwd=folder, check=True)
    return command
