"""Nothing is published or issued from a published file that is not as it was written."""

import shutil

import pytest

from cmsc.faults import CmscError
from cmsc.store import DAY, PERIOD, Home
from cmsc.store.invoices import issued_invoices
from tests.billing.records import run
from tests.runs.desk import OCTOBER, paid_generator, reading
from tests.support import settle_directly

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    """Two versions of the day and of its close."""
    market = paid_generator(tmp_path_factory.mktemp("integrity"))
    market.settle()
    reading(market, 72)
    market.settle()
    return market


def flip_a_bit(paths):
    for path in paths:
        content = bytearray(path.read_bytes())
        content[len(content) // 4] ^= 1
        path.write_bytes(content)


def with_a_flipped_bit(settled, tmp_path, name):
    home = shutil.copytree(settled.home, tmp_path / "home")
    flip_a_bit(home.glob(f"published/*/{name}"))
    return home


@pytest.mark.parametrize(
    "name", ["cmsc_lines.parquet", "uplift_lines.parquet", "manual_lines.parquet", "manifest.json"]
)
def test_a_flipped_bit_stops_an_invoice_a_statement_and_a_revert(settled, tmp_path, name):
    home = with_a_flipped_bit(settled, tmp_path, name)
    for command in (
        ("invoice", "2012-10", "--issue"),
        ("statement", "P", settled.day),
        ("revert", settled.day, "--run", "preliminary", "--to-version", 1, "--reason", "test"),
    ):
        with pytest.raises(CmscError, match=f"{name} does not match its hash. Restore it"):
            run(home, *command)
    catalog = Home.open(home).catalog
    assert (issued_invoices(catalog), len(catalog.history(DAY))) == ([], 2)


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("cmsc_lines.parquet", ("sql", "select sum(amount) from latest.statement_lines")),
        ("market_totals.parquet", ("export", "statement_lines")),
        ("recoveries.parquet", ("sql", "from latest.cases")),
        ("recoveries.parquet", ("screen",)),
    ],
)
def test_a_flipped_bit_stops_whatever_reads_its_file_through_a_view(settled, tmp_path, name, command):
    home = with_a_flipped_bit(settled, tmp_path, name)
    with pytest.raises(CmscError, match="does not match its hash"):
        run(home, *command)


def test_a_file_damaged_since_the_warehouse_was_made_stops_a_query_of_the_inputs(settled, tmp_path):
    home = shutil.copytree(settled.home, tmp_path / "home")
    run(home, "sql", "from inputs.offers")
    flip_a_bit(home.glob("parsed/*/*.parquet"))
    with pytest.raises(CmscError, match=r"offers\.csv: its stored rows.*do not match their hash"):
        run(home, "sql", "from inputs.offers")


def test_a_flipped_bit_stops_a_close_and_an_export(settled, tmp_path):
    home = with_a_flipped_bit(settled, tmp_path, "withdrawals.parquet")
    with pytest.raises(CmscError, match=r"withdrawals\.parquet does not match its hash"):
        settle_directly(home, settled.input, OCTOBER[1], OCTOBER[1], partial=True, force=True)
    with pytest.raises(CmscError, match=r"withdrawals\.parquet does not match its hash"):
        run(home, "export", "withdrawals")
    assert len(Home.open(home).catalog.history(PERIOD)) == 2
