"""The systemd unit that keeps `cmsc ui` running on a home."""

from __future__ import annotations

import json
import os
import sys
from pathlib import Path

from cmsc.engine.files import write_atomically

UNIT_FILE = "cmsc.service"


def write_unit(home: Path) -> None:
    """The unit runs this installation as this user. One that the home already has is kept."""
    if not (home / UNIT_FILE).exists():
        template = Path(__file__).with_name(UNIT_FILE).read_text(encoding="utf-8")
        unit = template.format(user=os.getuid(), python=_quoted(sys.executable), home=_quoted(str(home)))
        write_atomically(home / UNIT_FILE, unit)


def _quoted(word: str) -> str:
    """systemd reads JSON's escapes between quotes, and would expand a single % or $."""
    return json.dumps(word, ensure_ascii=False).replace("%", "%%").replace("$", "$$")
