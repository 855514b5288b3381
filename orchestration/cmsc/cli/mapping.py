"""`cmsc map`."""

from pathlib import Path
from typing import Annotated

import typer

from cmsc.cli.options import HomeOption
from cmsc.cli.output import printable
from cmsc.faults import CmscError, UsageError

app = typer.Typer()


@app.command("map")
def map_file(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file in a layout of your own.")],
    table: Annotated[str, typer.Option("--table", metavar="TABLE", help="The input table that it fills.")],
    folder: Annotated[
        Path | None,
        typer.Option(
            "--input", metavar="DIR", help="The input folder. Default: the one above FILE with the resources."
        ),
    ] = None,
    home: HomeOption = None,
) -> None:
    """Draft a file's entry for sources.toml, and show its first rows as they would be read. Nothing is stored."""
    from dataclasses import replace
    from tempfile import TemporaryDirectory

    from cmsc.engine import connect
    from cmsc.ingest.drafts import draft_entry, input_folder_of
    from cmsc.ingest.drafts.preview import preview
    from cmsc.ingest.read.job import FileReader, Unreadable
    from cmsc.ingest.tables import input_table
    from cmsc.rulebook import Rulebook
    from cmsc.runs.request import read_options
    from cmsc.store import Home
    from cmsc.store.settings import Settings

    filled = input_table(table)
    if not file.is_file():
        raise CmscError(f"{file} is not a file. Give one of the files that the entry is to read.")
    path = file.parent.resolve() / file.name  # a link is read under its own name
    folder = folder.resolve() if folder else input_folder_of(path)
    if folder and not path.is_relative_to(folder):
        raise UsageError(f"{file} is not inside {folder}. Move it there, or leave out --input.")
    settings = Settings.load(Home.locate(home))
    options = read_options(Rulebook.load(settings.rules), settings.date_order)
    with TemporaryDirectory(prefix="cmsc-") as scratch, connect(spill=Path(scratch), memory=settings.memory) as con:
        job = FileReader(con, options, Path(scratch))
        try:
            draft = draft_entry(job, path, folder, filled)
        except Unreadable as error:
            raise CmscError(str(replace(error.fault, file=str(file)))) from None
        name = path.relative_to(folder or path.parent).as_posix()
        print(printable("\n".join([*draft.lines(), "#", *preview(job, path, name, draft), ""])))
