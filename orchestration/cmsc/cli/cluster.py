"""The command that adds a machine to a cluster."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from cmsc.cli.options import HomeOption, Verbose, open_home
from cmsc.faults import CmscError

app = typer.Typer()


@app.command()
def worker(
    batches: Annotated[int, typer.Option(min=1, help="How many to settle at once, each with its own memory.")] = 1,
    verbose: Verbose = False,
    home: HomeOption = None,
) -> None:
    """Settle the batches that `cmsc ui` queues for a cluster's home, until Ctrl-C."""
    from cmsc.store.settings import SETTINGS_FILE

    opened = open_home(home)
    if not opened.settings.broker_url:
        raise CmscError(f"A worker needs broker_url in {opened.path / SETTINGS_FILE}. On one machine, use `cmsc ui`.")
    from cmsc.defs.instance import require_cluster_extra

    require_cluster_extra()
    from cmsc.defs.worker import work

    def announce(log: Path) -> None:
        # Celery has taken over sys.stdout by now.
        where = "" if verbose else f" The log is {log}."
        print(f"Waiting for batches.{where} Ctrl-C stops after those in hand.", file=sys.__stdout__, flush=True)

    work(opened, batches, verbose, announce)
