"""`cmsc explain`."""

from pathlib import Path
from typing import Annotated

import typer

from cmsc.cli.options import FormatOption, HomeOption, RunOption, VersionOption, open_home, start_duckdb
from cmsc.cli.output import emit, emit_json, printable, tell
from cmsc.faults import BrokenInvariant

app = typer.Typer()


@app.command()
def explain(
    name: Annotated[str, typer.Argument(metavar="RESOURCE", help="A resource, or a participant.")],
    when: Annotated[str, typer.Argument(metavar="DATE|PERIOD", help="A trading day, or a billing period as 2012-10.")],
    hour: Annotated[
        int | None, typer.Argument(min=1, max=24, metavar="HOUR", help="Hour ending. Default: the totals.")
    ] = None,
    interval: Annotated[
        int | None, typer.Argument(min=1, max=12, metavar="INTERVAL", help="Default: the whole hour.")
    ] = None,
    run: RunOption = None,
    version: VersionOption = None,
    participant: Annotated[
        bool, typer.Option("--participant", help="The id is a participant's, though a resource has it too.")
    ] = False,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a page as well, with the curve drawn.")
    ] = None,
    format: FormatOption = "table",
    home: HomeOption = None,
) -> None:
    """Show how an amount arose: a resource's month, day or lines, or a participant's uplift or manual lines."""
    start_duckdb()
    from cmsc.trace import explain as explaining
    from cmsc.trace.explain import forms

    moment = explaining.moment_of(when)
    explanation = explaining.explain(
        open_home(home), name, moment, hour, interval, run=run, number=version, participant=participant
    )
    if html:
        from cmsc.trace.explain.picture import write_html

        write_html(html, explanation)
        tell(f"Wrote {html}.")
    if format == "json":
        emit_json(forms.as_document(explanation))
    elif format == "csv":
        emit(forms.STEP_COLUMNS, forms.as_steps(explanation), format)
    else:
        print(printable(forms.as_text(explanation)))
    if explanation.disagreements:
        raise BrokenInvariant(f"{forms.ALARM}\n{explanation.disagreements[0]}.")
