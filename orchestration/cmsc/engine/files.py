"""Writing files so that a crash leaves the old state or the new one, and nothing between."""

from __future__ import annotations

import hashlib
import os
import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from uuid import uuid4

UNFINISHED = ".unfinished-"
# Large, because after each block a thread waits for its turn at the interpreter, which may be starting Dagster.
BLOCK_BYTES = 4 * 2**20


def blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb", buffering=0) as file:
        while block := file.read(BLOCK_BYTES):
            yield block


def sha256_of(path: Path) -> str:
    digest = hashlib.sha256()
    for block in blocks(path):
        digest.update(block)
    return digest.hexdigest()


def flush(path: Path) -> None:
    """Put a file's content, or a folder's names, on the disk."""
    # Windows cannot open a folder, and flushes only a file that is open for writing.
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft that takes the file's place once it is whole."""
    draft = path.with_name(f".{path.name}.{uuid4().hex}")
    try:
        yield draft
        flush(draft)
        draft.replace(path)
        flush(path.parent)
    finally:
        draft.unlink(missing_ok=True)


def write_atomically(path: Path, text: str, mode: int = 0o666) -> None:
    with replacing(path) as draft:
        draft.touch(mode)
        draft.write_text(text, encoding="utf-8")


def lock(path: Path | str, *, wait: bool = True) -> AbstractContextManager[object]:
    """A lock that the system frees when its process dies. Without `wait`, a held one raises TimeoutError."""
    from filelock import FileLock  # it imports asyncio, which commands that only read need not pay for

    return FileLock(path, blocking=wait, thread_local=False)


@contextmanager
def fresh_folder(parent: Path) -> Iterator[Path]:
    """A private folder, removed afterwards. One that a killed process left is removed by the next."""
    parent.mkdir(parents=True, exist_ok=True)
    name = UNFINISHED + uuid4().hex
    # The lock is held before the folder exists, so a folder whose lock is free is abandoned.
    with lock(parent / f"{name}.lock"):
        try:
            _sweep(parent)
            (parent / name).mkdir()
            yield parent / name
        finally:
            _remove(parent / name)


def _sweep(parent: Path) -> None:
    for folder in parent.glob(f"{UNFINISHED}*/"):
        with suppress(TimeoutError), lock(f"{folder}.lock", wait=False):
            _remove(folder)


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    Path(f"{folder}.lock").unlink(missing_ok=True)


def publish_folder(folder: Path, target: Path) -> None:
    """Give a finished folder its name. If another process made the same one first, that one stays."""
    for path in (*folder.iterdir(), folder):
        flush(path)
    try:
        folder.rename(target)
    except OSError:
        if not target.is_dir():
            raise
    flush(target.parent)
