"""`cmsc browse`."""

from typing import Annotated

import typer

from cmsc.cli.options import HomeOption

app = typer.Typer()


@app.command()
def browse(
    port: Annotated[int, typer.Option(min=1, max=65535, help="On 127.0.0.1.")] = 3001, home: HomeOption = None
) -> None:
    """Serve the desk's pages until Ctrl-C: what needs doing, and every dollar down to its source."""
    from cmsc.desk.serving import address_of, listen, serve_behind_door, token_of
    from cmsc.desk.web import desk_app
    from cmsc.store import Home

    opened = Home.open(home)
    with listen(port) as listener:
        token = token_of(opened)
        print(f"The desk is at {address_of(token, port)} (Ctrl-C stops it).", flush=True)
        serve_behind_door(desk_app(opened), opened, token, listener)
