"""The `cmsc` command. Each command imports what it needs when it runs, so that quick ones stay quick."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from types import ModuleType
from typing import Annotated

import typer
from typer.core import TyperGroup
from typer.models import CommandInfo, TyperInfo

from cmsc.cli import (
    browse,
    cases,
    check,
    cluster,
    dbt,
    diff,
    differences,
    estimate,
    explain,
    export,
    extract,
    factors,
    files,
    journal,
    locks,
    mapping,
    operate,
    reconcile,
    report,
    rules,
    screen,
    settle,
    sql,
    statements,
    status,
    study,
    todo,
    whatif,
)
from cmsc.cli.failures import explained, interrupted
from cmsc.cli.output import printable
from cmsc.defs.surroundings import without_variables
from cmsc.faults import CmscError, UsageError

_MODULES = (
    *(settle, todo, browse, check, mapping, files, status, cases, locks, reconcile, differences),
    *(statements, estimate, journal),
    *(explain, diff, screen, report, rules, sql, export, extract, dbt, whatif, study, factors, operate, cluster),
)
# `cmsc --help` lists the commands for each kind of reader, in this order.
_TASKS = {
    "Start here": "demo settle todo browse status explain",
    "For a company's analyst": "check map files reconcile differences dispute estimate journal",
    "For an auditor of the market": "screen cases report diff history verify rules whatif study factors",
    "For both: results": "statement invoice export sql extract analytics",
    "For whoever runs it": "init ui backup restore lock revert worker dbt example",
}
_TASK_OF = {name: task for task, names in _TASKS.items() for name in names.split()}


class _ByReader(TyperGroup):
    def list_commands(self, ctx: typer.Context) -> list[str]:  # type: ignore[override]
        order = list(_TASK_OF)
        return sorted(self.commands, key=order.index)


def _commands_of(module: ModuleType) -> dict[str, CommandInfo | TyperInfo]:
    commands = {command.name or command.callback.__name__: command for command in module.app.registered_commands}
    return commands | {group.name: group for group in module.app.registered_groups}


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"cmsc {version('cmsc-warehouse')}")
        raise typer.Exit


def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the release.")] = False,
) -> None:
    """Holds the options that stand before any command."""


def _assembled(modules: Sequence[ModuleType]) -> typer.Typer:
    whole = typer.Typer(
        cls=_ByReader,
        help="Congestion Management Settlement Credits for Ontario's two-schedule electricity market.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    whole.callback()(_options)
    for module in modules:
        for name, command in _commands_of(module).items():
            command.rich_help_panel = _TASK_OF.get(name)
        whole.add_typer(module.app)
    return whole


app = _assembled(_MODULES)


@without_variables()
def main() -> None:
    # What a command imports is never garbage, so the collector need not search it, at the start or at the exit.
    # `settle` imports Dagster and dbt, over two million objects. A server must collect more often than that.
    gc.set_threshold(3_000_000 if sys.argv[1:2] == ["settle"] else 50_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):  # results are UTF-8 in any locale, so that no id is ever lost
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    # Typer reads every command's signature before it runs one, so a command's own module is given alone.
    own = [module for module in _MODULES for name in sys.argv[1:2] if name in _commands_of(module)]
    try:
        (_assembled(own) if own else app)()
    except CmscError as error:
        _stop(str(error), 2 if isinstance(error, UsageError) else 1)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except SystemExit:
        raise
    except BaseException as error:
        if interrupted(error):
            sys.exit(130)
        if not (message := explained(error)):
            raise
        _stop(message, 1)


def _stop(message: str, status: int) -> None:
    print(printable(message), file=sys.stderr)
    sys.exit(status)
