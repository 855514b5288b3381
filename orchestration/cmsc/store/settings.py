"""A home's settings: `cmsc.toml`, over what the last `cmsc settle` was given."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from cmsc.engine.connection import DEFAULT_MEMORY
from cmsc.engine.files import write_atomically
from cmsc.faults import DOUBTS
from cmsc.toml_files import BadValue, checking, flag_of, matching, read, table_of

SETTINGS_FILE, LAST_SETTLE_FILE = "cmsc.toml", "last-settle.json"
PATHS = ("input", "rules")
FOLDERS_AND_FILES = (*PATHS, "operator_statements")
SECRETS = ("postgres_url", "broker_url", "notify")
LEFT_OUT = "# The backup left out"
# The pattern, the words and the type of each setting that is not true or false.
FORMS: dict[str, tuple[str, str, type]] = {
    **dict.fromkeys(FOLDERS_AND_FILES, (".+", "quoted text", str)),
    "allow": ("|".join(DOUBTS), f'a list such as ["two-curves"], of these names: {", ".join(DOUBTS)}', list),
    "date_order": (r"dmy|mdy", '"dmy" or "mdy"', str),
    "memory": (r"\d+(\.\d+)? ?[MG]i?B", 'a size such as "2GB" or "500MB"', str),
    "run_hour": (r"1?\d|2[0-3]", "an hour from 0 to 23", int),
    "quiet_seconds": (r"\d+", "a whole number of seconds", int),
    "postgres_url": (r"postgres(ql)?://\S+", 'an address such as "postgresql://cmsc@host:5432/cmsc"', str),
    "broker_url": (r"rediss?://\S+", 'an address such as "redis://host:6379/0"', str),
    "ui_hosts": (r"([\w.-]+|\[[\da-fA-F:]+\])(:\d+)?", 'a list such as ["cmsc.example.com", "desk:8443"]', list),
    "notify": (r"[a-z\d]+://\S*", 'a list of Apprise addresses, such as ["mailtos://USER:PASSWORD@example.com"]', list),
    "desk_url": (r"https?://[^\s?#@]+", 'an address such as "https://cmsc.example.com"', str),
    "ui_user_header": (r"[A-Za-z][A-Za-z\d_-]*", 'the name of a header, such as "X-Forwarded-User"', str),
}


@dataclass(frozen=True)
class Settings:
    input: Path | None = None
    rules: Path | None = None
    own_data: bool | None = None
    allow: Sequence[str] = ()
    allow_gaps: bool = False
    partial: bool = False
    strict: bool = False
    lock_runs: bool = False
    statement_files: bool = True
    operator_statements: Path | None = None
    date_order: str | None = None
    memory: str = DEFAULT_MEMORY
    run_hour: int = 6
    quiet_seconds: int = 60
    postgres_url: str | None = None
    broker_url: str | None = None
    ui_hosts: Sequence[str] = ()
    ui_user_header: str | None = None
    notify: Sequence[str] = ()
    desk_url: str | None = None

    @staticmethod
    def load(home: Path, *, remembered: bool = False) -> Settings:
        """With `remembered`, a home whose settings name no input goes on as the last `settle` had it."""
        written = _read(home / SETTINGS_FILE)
        given: dict[str, Any] = {}
        # A flag given once by hand must not steer a home that runs unattended.
        if remembered and "input" not in written and (home / LAST_SETTLE_FILE).exists():
            given = json.loads((home / LAST_SETTLE_FILE).read_text(encoding="utf-8"))
        given |= written
        paths = {name: home / Path(given[name]).expanduser() for name in FOLDERS_AND_FILES if given.get(name)}
        return Settings(**given | paths)


def write_first_settings(home: Path, **addresses: str | None) -> None:
    """The commented template, with these servers filled in. With a password in it, only its owner may read it."""
    text = Path(__file__).with_name(SETTINGS_FILE).read_text(encoding="utf-8")
    given = {name: address for name, address in addresses.items() if address}
    for name, address in given.items():
        [example] = re.findall(rf"^# {name} = .*", text, re.MULTILINE)
        text = text.replace(example, f"{name} = {json.dumps(address)}")
    secret = any(re.search(r"//.*:.*@|password=", address) for address in given.values())
    home.mkdir(parents=True, exist_ok=True)
    write_atomically(home / SETTINGS_FILE, text, 0o600 if secret else 0o666)


def add_addresses(home: Path, **addresses: str | None) -> None:
    """Name these servers in settings that name none."""
    if given := {name: address for name, address in addresses.items() if address}:
        written = (home / SETTINGS_FILE).read_text(encoding="utf-8") if (home / SETTINGS_FILE).exists() else ""
        write_atomically(home / SETTINGS_FILE, f"{written}\n{_as_toml(given)}", 0o600)


def without_secrets(home: Path) -> str:
    """The text of the settings. If they hold an address that may have a password, it is only their other values."""
    given = _read(home / SETTINGS_FILE)
    if not given.keys() & SECRETS:
        return (home / SETTINGS_FILE).read_text(encoding="utf-8")
    left_out = f"{LEFT_OUT} {', '.join(name for name in SECRETS if name in given)}.\n"
    return left_out + _as_toml({name: value for name, value in given.items() if name not in SECRETS})


def _as_toml(settings: Mapping[str, object]) -> str:
    return "".join(f"{name} = {json.dumps(value, ensure_ascii=False)}\n" for name, value in settings.items())


def _read(path: Path) -> dict[str, Any]:
    if not path.exists():
        return {}
    with checking(path):
        given = table_of(read(path), "the file", [field.name for field in fields(Settings)])
        for name, value in given.items():
            if name in FORMS:
                matching(value, name, *FORMS[name])
            else:
                flag_of(value, name)
        if "broker_url" in given and "postgres_url" not in given:
            raise BadValue("broker_url needs postgres_url, because machines cannot safely share SQLite.")
    return given
