"""Errors that are the machine's or the store's, in plain words, however deeply a library has wrapped them."""

from __future__ import annotations

from collections.abc import Iterator

from cmsc.faults import CmscError

# By name, as their libraries are slow to import.
_MACHINE = ("IOException", "OutOfMemoryException", "FatalException", "TransactionException", "OperationalError")
_DAMAGE = ("JSONDecodeError", "DatabaseError")
_INTERRUPTS = ("KeyboardInterrupt", "DagsterExecutionInterruptedError")


def interrupted(raised: BaseException) -> bool:
    """Ctrl-C, which DuckDB and Dagster each turn into an error of their own."""
    return any(type(error).__name__ in _INTERRUPTS or error.args == ("Query interrupted",) for error in _chain(raised))


def explained(raised: BaseException) -> str:
    """The cause and the remedy, or nothing if the error is a bug."""
    for error in _chain(raised):
        kind = type(error).__name__
        cause = next(iter(str(error).splitlines()), kind)
        if kind in _DAMAGE or _is_bad_parquet(error):
            return f"A stored file cannot be read: {cause}\n`cmsc verify` names it. Restore it from a backup."
        if isinstance(error, OSError | MemoryError | CmscError) or kind in _MACHINE:
            return f"{cause}\nNothing was half-written. Check free space, memory and permissions, then run it again."
    return ""


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    """Dagster raises a step's error again from its own wrapper of it, so the causes may run in a circle."""
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def _is_bad_parquet(error: BaseException) -> bool:
    """A user's own Parquet never gets this far: its reader reports it."""
    kind, said = type(error), str(error).lower()
    if not kind.__module__.endswith("duckdb"):
        return False
    if kind.__name__ == "InvalidInputException":
        return "parquet" in said or "corrupt" in said
    # The decoder's own errors have no class of their own.
    return kind.__name__ == "Error" or "could not read enough bytes" in said or "no files found" in said
