import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT


def transcript():
    """Each command of the tutorial, with the lines shown under it."""
    blocks = re.findall(r"```console\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), re.DOTALL)
    return [step.splitlines() for step in re.split(r"^\$ ", "".join(blocks), flags=re.MULTILINE)[1:]]


def as_pattern(shown):
    """A `…` stands for any lines or, within a line, for any text."""
    return "".join(r"(?:.*\n)*" if line == "…" else re.escape(line).replace("…", ".*") + " *\n" for line in shown)


@pytest.mark.slow
def test_the_tutorial_prints_what_it_shows(tmp_path):
    environment = {name: value for name, value in os.environ.items() if name != "CMSC_HOME"}
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{environment['PATH']}"
    steps = transcript()
    for (command, *shown), following in zip(steps, [*steps[1:], [""]], strict=True):
        if command == "echo $?":
            continue
        done = subprocess.run(command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == (int(following[1]) if following[0] == "echo $?" else 0), done.stderr
        assert re.fullmatch(as_pattern(shown), done.stdout), f"{command}\n{done.stdout}"
    assert (tmp_path / "notice" / "explain" / "item-1-hour-9.html").exists()
