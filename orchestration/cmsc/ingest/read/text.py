"""From bytes as saved to lines of UTF-8, a block at a time."""

from __future__ import annotations

import gzip
import zlib
from codecs import BOM_UTF8
from itertools import islice
from pathlib import Path

import re2
from charset_normalizer import from_bytes

from cmsc.engine.files import BLOCK_BYTES
from cmsc.ingest.read import limits
from cmsc.ingest.read.job import FileReader, Unreadable

COPY_AGAIN = "Copy or export the file again"
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
_NOT_TEXT = "The file is cut off, or is not text in UTF-8, UTF-16 or Windows-1252", "Save it as CSV UTF-8"
_HIGH_BYTES = bytes(range(128, 256))


def first_bytes(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def last_bytes(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - size))
        return file.read()


def is_gzip(path: Path) -> bool:
    return first_bytes(path, 2) == b"\x1f\x8b"


def unpacked(job: FileReader, path: Path) -> Path:
    """The file itself, or what it holds if it is gzip. DuckDB would read that on one core, unverified."""
    if not is_gzip(path):
        return path
    target, packed = job.new_path("unpacked"), path.stat().st_size
    with gzip.open(path) as source, target.open("wb") as out:
        try:
            while block := source.read(limits.MB):
                out.write(block)
                if limits.expands_too_far(packed, out.tell()):
                    cause = f"The gzip file expands more than {limits.EXPANSION} times, which is the limit"
                    raise Unreadable(cause, "Check what it holds, and give it unpacked")
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise Unreadable("The gzip file is cut off or damaged", COPY_AGAIN) from error
    return target


def encoding_of(path: Path) -> str:
    content = first_bytes(path, limits.ENCODING_BYTES)
    if len(content) == limits.ENCODING_BYTES:  # The limit may fall inside a letter.
        content = content.rstrip(_HIGH_BYTES)
    # A table is not prose, so no amount of punctuation may count against an encoding.
    matches = from_bytes(content, threshold=9, cp_isolation=_ENCODINGS)
    # The best comes first, but the library finds a true minus sign odd. Other text is never sound UTF-8 by chance.
    match = max(matches, key=lambda each: each.encoding == "utf_8" and each.multi_byte_usage > 0, default=None)
    if match is None:
        raise Unreadable(*_NOT_TEXT)
    return match.encoding


def as_utf8(job: FileReader, path: Path) -> Path:
    """A copy in UTF-8, with no byte-order mark and with line feeds for line ends."""
    target, encoding, line = job.new_path("txt"), encoding_of(path), 1
    with path.open(encoding=encoding) as source, target.open("wb") as out:
        try:
            while text := source.read(limits.MB) + source.readline(limits.LINE_BYTES + 1):
                block = text.removeprefix("\ufeff").rstrip("\x1a").encode()  # old programs end a file with Ctrl-Z
                _check_lines(block, line)
                out.write(block)
                line += block.count(b"\n")
                if line > limits.EMPTY_LINES and out.tell() < 4 * line:
                    raise Unreadable(f"The file has over {limits.EMPTY_LINES:,} lines, mostly empty", "Remove those")
        except UnicodeError as error:
            raise Unreadable(*_NOT_TEXT, line) from error
    return target


def first_lines(path: Path, count: int) -> list[str]:
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        lines = list(islice(iter(lambda: file.readline(limits.LINE_BYTES + 1), ""), count))
    _check_lines("".join(lines).encode(), 1)
    return lines


def every_line_matches(path: Path, skip: int, title: str, row: str) -> bool:
    """Whether `skip` lines are empty or a `title`, and the rest each a `row`. RE2 is far quicker at this than SQL."""
    options = re2.Options()
    options.encoding, options.log_errors, options.max_mem = re2.Options.Encoding.LATIN1, False, 64 * limits.MB
    titles, rows = (re2.compile(rf"(?:(?:{line})\r?\n)*".encode(), options) for line in (f"{title}|", row))
    tail = last_bytes(path, limits.LINE_BYTES)
    end = path.stat().st_size - len(tail) + len(tail.rstrip(b"\r\n"))
    with path.open("rb") as file:
        if not titles.fullmatch(b"".join(file.readline(limits.LINE_BYTES) for _ in range(skip)).removeprefix(BOM_UTF8)):
            return False
        while (left := end - file.tell()) > 0:
            block = file.read(BLOCK_BYTES) + file.readline(limits.LINE_BYTES)
            if not rows.fullmatch(block if len(block) < left else block[:left] + b"\n"):
                return False
    return True


def _check_lines(block: bytes, first_line: int) -> None:
    if (at := block.find(b"\0")) >= 0:
        line = first_line + block.count(b"\n", 0, at)
        raise Unreadable("The file holds zero bytes, so it is cut off, damaged or not text", COPY_AGAIN, line)
    start = 0
    while len(block) - start > limits.LINE_BYTES:
        end = block.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
        if end < 0:
            cause = f"The line is longer than {limits.LINE_BYTES:,} bytes, which is the limit"
            raise Unreadable(cause, "Put each row on a line of its own", first_line + block.count(b"\n", 0, start))
        start = end + 1
