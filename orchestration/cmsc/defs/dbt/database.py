"""A DuckDB file that holds all that the dbt project reads: some days' inputs, their rules, and the macros."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from cmsc.defs.dbt.command import dbt_command
from cmsc.defs.dbt.project import project_hash
from cmsc.engine import connect, install_macros
from cmsc.engine.cache import cache_folder
from cmsc.engine.connection import DEFAULT_MEMORY
from cmsc.engine.files import fresh_folder, write_atomically
from cmsc.faults import BrokenInvariant, Fault
from cmsc.ingest.load import load_inputs
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Rulebook
from cmsc.runs import stages
from cmsc.runs.batch import open_batch, reach, touching
from cmsc.runs.fingerprints import day_tables
from cmsc.runs.hashing import hash_of
from cmsc.runs.stored import BatchInputs
from cmsc.settlement.scope import load_scope
from cmsc.store import Home
from cmsc.warehouse.drafts import log_of


def dbt_folder(home: Home) -> Path:
    """DuckDB cannot write a database that has a `?` in its path, so such a home's is kept in the user's cache."""
    if "?" not in str(home.path):
        return home.path / "dbt"
    folder = cache_folder() / f"dbt-home-{hash_of(home.path)[:16]}"
    folder.mkdir(mode=0o700, exist_ok=True)  # it holds the home's input
    return folder


def without_refused_days(inputs: BatchInputs, memory: str) -> tuple[BatchInputs, list[Fault]]:
    """The models are written for input that has passed its checks."""
    if inputs.versions:
        return inputs, []
    unreadable = inputs.snapshot.faults(*day_tables(inputs.own_data))
    with open_batch(inputs, memory) as batch:
        batch.refuse({fault for day in inputs.days for fault in touching(unreadable, day)})
        stages.stage(batch)
        stages.check(batch)
        return replace(inputs, days=batch.days), batch.faults


def write_database(path: Path, inputs: BatchInputs, memory: str = DEFAULT_MEMORY) -> None:
    first, last = reach([day.trading_date for day in inputs.days])
    with connect(path, spill=path.parent / "spill", memory=memory) as con:
        install_macros(con)
        load_scope(con, inputs.days, inputs.rules)
        load_inputs(con, inputs.snapshot.within(first, last), first, last, copy=True)


def keep_current(path: Path, made_of: object, write: Callable[[Path], None]) -> bool:
    """Write the file anew if it would differ, and say so. Otherwise it keeps what dbt has built in it."""
    stamp, wanted = path.with_suffix(".made-of"), hash_of(project_hash(), made_of)
    if path.exists() and stamp.exists() and stamp.read_text(encoding="utf-8") == wanted:
        return False
    with fresh_folder(path.parent) as draft:
        write(draft / path.name)
        stamp.unlink(missing_ok=True)
        log_of(path).unlink(missing_ok=True)  # it would be replayed onto the new file
        (draft / path.name).replace(path)
    write_atomically(stamp, wanted)
    return True


def docs_page() -> Path:
    """dbt's docs of the project as one page, with a catalog of the models as they are built on no days."""
    page = cache_folder() / f"dbt-docs-{project_hash()}.html"
    if not page.exists():
        with fresh_folder(page.parent) as folder:
            write_database(folder / "cmsc.duckdb", BatchInputs(Snapshot(()), Rulebook.load(), []))
            for arguments in (["run"], ["docs", "generate", "--static"]):
                if (done := dbt_command(arguments, folder / "cmsc.duckdb", folder)).returncode:
                    raise BrokenInvariant(f"dbt could not make its docs:\n{done.stdout}")
            (folder / "target" / "static_index.html").replace(page)
    return page
