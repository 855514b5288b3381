"""`cmsc export`."""

from typing import Annotated

import typer

from cmsc.cli.options import FromOption, HomeOption, RunOption, ToOption, VersionOption, open_home
from cmsc.cli.output import stream_csv, warn
from cmsc.faults import CmscError

app = typer.Typer()


@app.command()
def export(
    table: Annotated[str, typer.Argument(help="cmsc_lines, uplift_lines, manual_lines, delivered_energy, recoveries…")],
    run: RunOption = None,
    first: FromOption = None,
    last: ToOption = None,
    version: VersionOption = None,
    home: HomeOption = None,
) -> None:
    """Print a published table as CSV."""
    from cmsc.store.reading import output_table, reading, selected

    declared = output_table(table)
    opened = open_home(home)
    versions = selected(opened, run, first, last, version)
    if not versions and version:
        raise CmscError(f"No day in that range has a version {version}. `cmsc history DATE` lists a day's versions.")
    if not versions:
        warn([f"no day in that range has a {run or 'settled'} run. `cmsc status` shows what has."])
    with reading(opened, versions, [table]) as con:
        stream_csv(con, f"select * from {table} order by trading_date, {declared.order}")
