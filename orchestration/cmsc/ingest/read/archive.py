"""A zip file's members, unpacked to be read as files are, and their parts gathered again."""

from __future__ import annotations

import errno
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from zipfile import ZipFile

from cmsc.faults import Fault
from cmsc.ingest.archives import DAMAGE, members_of
from cmsc.ingest.parts import InputFile, Part
from cmsc.ingest.read import limits, text
from cmsc.ingest.read.job import FileReader, shown
from cmsc.ingest.tables import TABLES

_UNPACK = "Copy it again, or unpack it in the folder"
_DISK_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EACCES, errno.ENOENT)  # These say nothing of its bytes.


@dataclass
class Unpacked:
    files: list[InputFile] = field(default_factory=list)
    doubts: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def parts(self, job: FileReader, found: Mapping[InputFile, list[Part]]) -> list[Part]:
        """The members' parts, each named for its member. The first also tells what was not read."""
        parts = [
            replace(part, sheet=f"{file.name}/{part.sheet}" if part.sheet else file.name)
            for file in self.files
            for part in found[file]
        ]
        first, *others = parts or [job.empty_part(TABLES["resources"])]
        told = replace(first, doubts=(*first.doubts, *self.doubts), warnings=(*first.warnings, *self.warnings))
        return [told, *others]


def unpack(job: FileReader, file: InputFile) -> Unpacked:
    """A zip file that is damaged or past a limit gives no member at all, and a doubt about every day."""
    found, members = Unpacked(), members_of(file)
    try:
        with ZipFile(file.path) as archive:
            listed = archive.infolist()
            # zipfile gives no more of a member than its declared size.
            size = sum(listed[member.number].file_size for member in members if member.holds)
            if len(listed) > limits.MEMBERS or limits.expands_too_far(file.path.stat().st_size, size):
                most = f"over {limits.MEMBERS:,} files, or expands more than {limits.EXPANSION} times"
                return _unread(f"it holds {most}, which is the limit", "Check what it holds, and give it unpacked")
            for member in members:
                if not member.holds:
                    said = f"Its member {shown(member.path)} is not read: {member.why_not}"
                    found.doubts += [Fault(said, "", doubt=member.doubt)] * bool(member.doubt)
                    found.warnings += [said] * (not member.doubt)
                    continue
                # The member's own path is never used on disk, so it cannot lead out of the folder.
                with archive.open(listed[member.number]) as source, (path := job.new_path("member")).open("wb") as out:
                    shutil.copyfileobj(source, out)
                if text.is_gzip(path):
                    return _unread(f"its member {shown(member.path)} is packed again", _UNPACK)
                found.files.append(member.file(path))
    except DAMAGE as error:
        if isinstance(error, OSError) and error.errno in _DISK_ERRORS:
            raise
        return _unread("it is cut off or damaged, or has a password", _UNPACK)
    return found


def _unread(cause: str, remedy: str) -> Unpacked:
    return Unpacked(doubts=[Fault(f"The zip file is not read: {cause}", remedy, doubt="packed-file")])
