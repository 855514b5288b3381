"""An empty file for each input table, for a user to fill in."""

from __future__ import annotations

from pathlib import Path

from cmsc.faults import CmscError
from cmsc.ingest.layouts.layout import SOURCES
from cmsc.ingest.tables import TABLES


def write_templates(folder: Path) -> list[Path]:
    """Write each table's header as CSV, and return the files. One that exists is left as it is."""
    written = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for table in TABLES.values():
            path = folder / f"{table.name}.csv"
            if not path.exists():
                path.write_text(",".join(column.name for column in table.stored) + "\n", encoding="utf-8")
                written.append(path)
    except OSError as error:
        raise CmscError(f"{folder} cannot be written: {error.strerror}. Choose another folder.") from error
    return written


def write_sources_template(folder: Path) -> list[Path]:
    """Write a `sources.toml` of examples, all commented out, and return it. One that exists is left as it is."""
    if (path := folder / SOURCES).exists():
        return []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes((Path(__file__).parent / "layouts" / "example.toml").read_bytes())
    except OSError as error:
        raise CmscError(f"{folder} cannot be written: {error.strerror}. Choose another folder.") from error
    return [path]
