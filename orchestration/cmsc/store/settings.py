"""A home's settings: `cmsc.toml`, over what the last `cmsc settle` was given."""

from __future__ import annotations

import json
import re
import tomllib
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from cmsc.engine.connection import DEFAULT_MEMORY
from cmsc.faults import CmscError, nearest

SETTINGS_FILE, LAST_SETTLE_FILE = "cmsc.toml", "last-settle.json"
PATHS = ("input", "rules")
FORMS = {
    "date_order": (r"dmy|mdy", '"dmy" or "mdy"'),
    "memory": (r"\d+(\.\d+)? ?[MG]i?B", 'a size such as "2GB" or "500MB"'),
    "run_hour": (r"1?\d|2[0-3]", "an hour from 0 to 23"),
    "quiet_seconds": (r"\d+", "a whole number of seconds"),
}


@dataclass(frozen=True)
class Settings:
    input: Path | None = None
    rules: Path | None = None
    own_data: bool = False
    allow_gaps: bool = False
    partial: bool = False
    date_order: str | None = None
    memory: str = DEFAULT_MEMORY
    run_hour: int = 6
    quiet_seconds: int = 60
    postgres_url: str | None = None
    broker_url: str | None = None

    @staticmethod
    def load(home: Path, *, remembered: bool = False) -> Settings:
        """With `remembered`, what the file leaves out is as the last `settle` had it."""
        given: dict[str, Any] = {}
        if remembered and (home / LAST_SETTLE_FILE).exists():
            given = json.loads((home / LAST_SETTLE_FILE).read_text(encoding="utf-8"))
        given |= _read(home / SETTINGS_FILE)
        return Settings(**given | {name: home / Path(given[name]).expanduser() for name in PATHS if given.get(name)})


def _read(path: Path) -> dict[str, Any]:
    try:
        given = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except FileNotFoundError:
        return {}
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise CmscError(f"{path}: {error}. Write each setting as `name = value`, in TOML.") from None
    defaults = {field.name: field.default for field in fields(Settings)}
    for name, value in given.items():
        if name not in defaults:
            raise CmscError(f"{path}: there is no setting {name}.{nearest(name, defaults)}")
        expected = str if defaults[name] is None else type(defaults[name])
        form, about = FORMS.get(name, (".+", "true or false" if expected is bool else "quoted text"))
        if type(value) is not expected or not re.fullmatch(form, str(value)):
            raise CmscError(f"{path}: {name} must be {about}.")
    return given
