"""From bytes as saved to UTF-8 lines, a block at a time: gzip, encodings and line ends."""

from __future__ import annotations

import codecs
import gzip
import re
import zlib
from pathlib import Path

from cmsc.engine.files import blocks
from cmsc.ingest.read import limits
from cmsc.ingest.read.job import Job, Unreadable

_BLOCK, _START = limits.MB, 4 * limits.LINE_BYTES
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What French letters, dashes and the minus sign turn into when UTF-8 is taken for Windows-1252.
_UTF8_AS_1252 = re.compile("Ã[\xa0-\xbf€‡ˆ‰]|Â\xa0|â[€ˆ]")
COPY_AGAIN = "Copy or export the file again"


def first_bytes(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def unpacked(job: Job, path: Path) -> Path:
    """The file itself, or what it holds if it is gzip. DuckDB would read that on one core, unverified."""
    if first_bytes(path, 2) != b"\x1f\x8b":
        return path
    target, packed = job.new_path("unpacked"), path.stat().st_size
    with gzip.open(path) as source, target.open("wb") as out:
        try:
            while block := source.read(_BLOCK):
                out.write(block)
                if limits.expands_too_far(packed, out.tell()):
                    cause = f"The gzip file expands more than {limits.EXPANSION} times, which is the limit"
                    raise Unreadable(cause, "Check what it holds, and give it unpacked")
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise Unreadable("The gzip file is cut off or damaged", COPY_AGAIN) from error
    return target


def count_lines(path: Path) -> int:
    """Of a file whose last line has no end."""
    return sum(block.count(b"\n") for block in blocks(path)) + 1


def utf8_start(path: Path) -> str | None:
    """The first whole lines, if the file looks like UTF-8 with ordinary line ends."""
    start = first_bytes(path, _START)
    if len(start) == _START:
        start = start[: start.rfind(b"\n") + 1]
    start = start.replace(b"\r\n", b"\n")
    if not start or b"\0" in start or b"\r" in start:
        return None
    _check_lines(start, 1)
    try:
        return start.decode("utf-8-sig")
    except UnicodeError:
        return None


def last_bytes(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - size))
        return file.read()


def _declared_encoding(start: bytes) -> str | None:
    if marked := next((encoding for bom, encoding in _BOMS if start.startswith(bom)), None):
        return marked
    # Without a mark, UTF-16 shows as a zero byte beside every Latin letter.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > min(even, odd) * 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def as_utf8(job: Job, path: Path) -> Path:
    """A copy in UTF-8, with no byte-order mark and with line feeds for line ends."""
    target, declared = job.new_path("txt"), _declared_encoding(first_bytes(path, 1024))
    for encoding in [declared] if declared else ["utf-8", "cp1252"]:
        try:
            _transcode(path, encoding, target)
        except UnicodeError:
            continue
        return target
    if declared:
        raise Unreadable(
            f"The file starts as {declared.upper()[:6].strip('-')}, then is cut off or damaged", COPY_AGAIN
        )
    raise Unreadable("The file is not text in UTF-8, UTF-16 or Windows-1252", "Save it as CSV UTF-8")


def _transcode(path: Path, encoding: str, target: Path) -> None:
    with path.open(encoding=encoding, newline=None) as source, target.open("wb") as out:
        line = 1
        while text := source.read(_BLOCK):
            block = (text + source.readline(limits.LINE_BYTES + 1)).encode()
            _check_lines(block, line)
            if encoding == "cp1252" and (garbled := _UTF8_AS_1252.search(text)):
                cause = "The file is partly UTF-8 and partly not, or is cut off inside a letter"
                raise Unreadable(cause, "Save it all as CSV UTF-8", line + text.count("\n", 0, garbled.start()))
            # Old programs end a file with Ctrl-Z.
            out.write(block if block.endswith(b"\n") else block.rstrip(b"\x1a"))
            line += block.count(b"\n")


def _check_lines(block: bytes, first_line: int) -> None:
    if (at := block.find(b"\0")) >= 0:
        line = first_line + block.count(b"\n", 0, at)
        raise Unreadable("The file holds zero bytes, so it is damaged or is not text", COPY_AGAIN, line)
    start = 0
    while len(block) - start > limits.LINE_BYTES:
        end = block.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
        if end < 0:
            cause = f"The line is longer than {limits.LINE_BYTES:,} bytes, which is the limit"
            raise Unreadable(cause, "Put each row on a line of its own", first_line + block.count(b"\n", 0, start))
        start = end + 1
