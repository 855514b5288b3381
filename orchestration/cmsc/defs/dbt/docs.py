"""`dbt docs serve`, behind the door. dbt's own server would show its folder to any user of the machine."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Callable, Sequence
from pathlib import Path

from starlette.staticfiles import StaticFiles

from cmsc.defs.dbt.command import PROJECT, dbt_command
from cmsc.desk.serving import HOST, address_of, listen, serve_behind_door, token_of
from cmsc.faults import CmscError, UsageError
from cmsc.store import Home


def serve_docs(
    home: Home, arguments: Sequence[str], database: Path, settings: Sequence[str], on_ready: Callable[[str], None]
) -> None:
    """`arguments` are the user's for dbt, and `settings` those that choose the models."""
    parser = ArgumentParser("cmsc dbt -- docs serve", allow_abbrev=False)
    parser.add_argument("--port", type=int, default=8080)
    parser.add_argument("--host", default=HOST)
    parser.add_argument("--target-path", default=database.parent / "target")
    given, _ = parser.parse_known_args(arguments)
    if given.host not in (HOST, "localhost") or not 0 <= given.port < 2**16:
        raise UsageError(f"The docs are served only on {HOST}, on a port up to 65535. Reach them through a tunnel.")
    target = PROJECT / given.target_path  # dbt too reads a relative path from the project
    with listen(given.port) as listener:
        if not (target / "index.html").exists():
            done = dbt_command(["docs", "generate", f"--target-path={target}", *settings], database, database.parent)
            if done.returncode:
                raise CmscError(f"dbt could not make its docs:\n{done.stdout}")
        token = token_of(home)
        on_ready(address_of(token, listener.getsockname()[1]))
        serve_behind_door(StaticFiles(directory=target, html=True), home, token, listener)
