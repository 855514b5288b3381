"""A zip file as one input file. Its members belong to tables as the folder's files do."""

from __future__ import annotations

import json
import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from lzma import LZMAError
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from cmsc.ingest import belonging, operator
from cmsc.ingest.layouts import sources
from cmsc.ingest.layouts.layout import Entry
from cmsc.ingest.parts import ARCHIVE, InputFile
from cmsc.ingest.tables import TABLES

# zipfile raises RuntimeError for a password, and for a method of packing that it lacks.
DAMAGE = (BadZipFile, zlib.error, LZMAError, EOFError, OSError, RuntimeError, ValueError)


@dataclass(frozen=True)
class Member:
    number: int  # its place in the zip file, which can hold one path twice
    path: str
    holds: str = ""  # blank if it is not read
    read_as: str = ""
    why_not: str = ""
    doubt: str = ""

    def file(self, path: Path) -> InputFile:
        return InputFile(path, self.path, self.holds, self.read_as)


def members_of(file: InputFile) -> list[Member]:
    return [Member(**fields) for fields in json.loads(file.read_as)["members"]] if file.holds == ARCHIVE else []


def as_input(path: Path, name: str, entries: Sequence[Entry]) -> tuple[InputFile, list[Entry]]:
    """The zip file, with how each member is read, and the entries that apply to them."""
    try:
        with ZipFile(path) as archive:
            paths = [each.filename.replace("\\", "/") for each in archive.infolist()]
    except DAMAGE:  # The reader opens it again, and says what is wrong.
        paths = []
    members, used = [], []
    for number, inside in sorted(enumerate(paths), key=lambda each: each[1]):
        steps = [step for step in inside.split("/") if step != "."]
        if inside.endswith("/") or any(map(belonging.is_skipped, steps)):
            continue
        member, entry = _member(number, "/".join(steps), name, entries)
        members.append(member)
        used += [entry] if entry else []
    newest = {file.name for file in operator.newest(member.file(path) for member in members if member.holds)}
    fields: Entry = {"members": [asdict(each) for each in members if each.path in newest or not each.holds]}
    # The key answers a question for the whole zip file, so each member that can be asked about must have it.
    asked = [
        each for each in members if each.holds and not (each.holds in TABLES and TABLES[each.holds].span == "standing")
    ]
    fields |= (
        {"rolling": True} if asked and all(json.loads(each.read_as or "{}").get("rolling") for each in asked) else {}
    )
    return InputFile(path, name, ARCHIVE, json.dumps(fields)), used


def _member(number: int, inside: str, name: str, entries: Sequence[Entry]) -> tuple[Member, Entry | None]:
    """An entry may name the member under the zip file, or as if unpacked beside it, or name the zip file itself."""
    folder = name[: name.rfind("/") + 1]
    whole = f"{name[: -len('.zip')]}/{inside}"
    names = [f"{name}/{inside}", whole, folder + inside, *[name] * belonging.has_rows(inside)]
    if belonging.is_packed(inside):
        return Member(
            number, inside, why_not="it is packed again. Unpack it beside the zip file.", doubt="packed-file"
        ), None
    entry = None if belonging.is_notes(inside) else sources.entry_for(names, entries)
    if holds := sources.holds(entry) if entry else belonging.holds(whole):
        return Member(number, inside, holds, sources.read_as(whole, entry, holds)), entry
    why_not, doubt = belonging.why_not_read(whole)
    return Member(number, inside, why_not=why_not, doubt=doubt), None
