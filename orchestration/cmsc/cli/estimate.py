"""`cmsc estimate`."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cmsc.cli.options import (
    AllowOption,
    DateOrderOption,
    FormatOption,
    FromOption,
    HomeOption,
    OwnDataOption,
    RulesOption,
    ToOption,
    WholeMarketOption,
    XlsxOption,
    date_option,
    refuse_both_markets,
)
from cmsc.cli.output import emit, print_table, tell, warn
from cmsc.faults import CmscError, grouped

if TYPE_CHECKING:
    from cmsc.billing.estimates.pricing import Estimation

app = typer.Typer()
KINDS = {"cmsc": "CMSC", "recovery": "Recoveries", "uplift": "Uplift"}


@app.command()
def estimate(
    folder: Annotated[
        Path | None, typer.Argument(metavar="INPUT", help="The input folder. Default: the home's.")
    ] = None,
    first: FromOption = None,
    last: ToOption = None,
    as_of: Annotated[date | None, date_option("--as-of", "Date it so: it sees rows received by then.")] = None,
    rules: RulesOption = None,
    own_data: OwnDataOption = False,
    whole_market: WholeMarketOption = False,
    allow: AllowOption = None,
    date_order: DateOrderOption = None,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """Price days before their meter data is complete. Without both dates: the past days that are not settled."""
    from cmsc.billing.estimates import Estimate, pricing
    from cmsc.engine.workbook import write_workbook
    from cmsc.rulebook.calendar import check_range, spans
    from cmsc.runs.request import Request
    from cmsc.store import Home
    from cmsc.warehouse import refresh_warehouse

    check_range(first, last)
    refuse_both_markets(own_data, whole_market)
    if folder and not folder.is_dir():
        raise CmscError(f"{folder} is not a folder. Give the folder that holds the input files.")
    given: dict[str, Any] = {"as_of": as_of, "rules": rules, "own_data": own_data, "date_order": date_order}
    given |= {"whole_market": whole_market, "allow": allow}
    request = Request.of(Home.open(home, create=bool(folder)), remembered=True, input=folder, **given)
    made = pricing.estimate_range(request, first, last)
    if not (made.days or made.refused):
        tell("There is nothing to estimate: no past day has schedules and is not settled.")
    refresh_warehouse(request.home)
    warn(grouped(made.warnings))
    if format != "table":
        emit(Estimate._fields, made.rows, format)
    elif made.days:
        print(f"Estimate of {spans(made.days)}, made on {made.made_on}. A positive amount is paid to the participant.")
        _print_totals(made)
    if xlsx:
        write_workbook(xlsx, {"Estimates": (Estimate._fields, made.rows)})
    made.stop_if_refused()


def _print_totals(made: "Estimation") -> None:
    kinds = KINDS | {row.kind: row.kind for row in made.rows if row.kind not in KINDS}
    totals: defaultdict[tuple[str, str], dict[str, Decimal]] = defaultdict(
        lambda: dict.fromkeys(kinds, Decimal("0.00"))
    )
    for row in made.rows:
        totals[row.participant_id, row.basis][row.kind] += row.amount
    rows = [(*key, *amounts.values(), sum(amounts.values())) for key, amounts in sorted(totals.items())]
    if rows:
        print_table(("Participant", "Basis", *kinds.values(), "Total"), rows)
    else:
        print("Nothing is due.")
