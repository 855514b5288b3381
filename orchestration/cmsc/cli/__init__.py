"""The `cmsc` command. Each command imports what it needs when it runs, so that quick ones stay quick."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from types import ModuleType

import typer

from cmsc.cli import (
    check,
    cluster,
    diff,
    explain,
    export,
    factors,
    operate,
    reconcile,
    report,
    rules,
    settle,
    sql,
    statements,
    status,
    study,
    whatif,
)
from cmsc.cli.failures import explained, interrupted
from cmsc.cli.output import printable
from cmsc.faults import CmscError, UsageError

_MODULES = (
    settle,
    check,
    status,
    operate,
    cluster,
    explain,
    diff,
    sql,
    export,
    statements,
    reconcile,
    report,
    whatif,
    study,
    factors,
    rules,
)


def _assembled(modules: Sequence[ModuleType]) -> typer.Typer:
    whole = typer.Typer(
        help="Congestion Management Settlement Credits for Ontario's two-schedule electricity market.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    for module in modules:
        whole.add_typer(module.app)
    return whole


app = _assembled(_MODULES)


def main() -> None:
    gc.set_threshold(50_000)  # or a quick command spends its time collecting among what it has just imported
    atexit.register(gc.freeze)  # and again at its exit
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


def _commands_of(module: ModuleType) -> list[str]:
    return [command.name or command.callback.__name__ for command in module.app.registered_commands]


def _stop(message: str, status: int) -> None:
    print(printable(message), file=sys.stderr)
    sys.exit(status)
