"""Energy, reserve and a desk's own charges, from the rules file to every place that shows money."""

import csv
import shutil
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from cmsc.billing import files
from cmsc.billing.invoices import invoice_of
from cmsc.billing.single import statement_of
from cmsc.billing.statement_days import statement_day_of
from cmsc.engine import records
from cmsc.faults import BrokenInvariant, CmscError, listed
from cmsc.reports.whatif import Scenario, what_if
from cmsc.rulebook import Period, Rulebook
from cmsc.runs import stages
from cmsc.runs.batch import open_batch
from cmsc.runs.own_charges import add_own_charges, sandbox
from cmsc.runs.stored import made_from
from cmsc.runs.verification import recomputed_differences
from cmsc.settlement.scope import load_scope
from cmsc.store import DAY, Home
from cmsc.trace.diff import LINES, comparing
from cmsc.trace.explain import explain, forms
from tests.support import SHARED, Market, cmsc, csv_rows, needs_shared, published

DAY_ONE = date(2012, 10, 15)
KEY = 'resource_id, trading_date, hour, "interval"'
TOP_UP = f"""select {KEY}, injected_mwh as quantity, 80 - price as price
from delivered_energy join inputs.prices using (trading_date, hour, "interval")
where resource_id = 'G' and zone = 'ONZN' and product = 'energy' and hour = 10"""


def charge(sql, name="contract", charge_type=9001, more=""):
    return f'[[charge]]\nname = "{name}"\ncharge_type = {charge_type}\n{more}\nsql = """\n{sql}\n"""\n'


RULES = "energy_charge = true\nreserve_charge = true\n" + charge(TOP_UP)


def plant(folder):
    """G makes 60 MW all day and holds 10 MW of reserve at $5 for one interval. X exports 100 MW for one."""
    market = Market(folder)
    market.resource("G", "generator", mw=60, fuel="gas")
    market.resource("X", "export", zone="NYSI")
    market.line("G", 120, 60, [(28, 200)])
    market.add("schedules", resource_id="G", hour=10, interval=1, product="10S", market_mw=10, dispatch_mw=10)
    market.add("schedules", resource_id="X", hour=10, interval=1, product="energy", market_mw=100, dispatch_mw=100)
    market.add("prices", hour=10, zone="ONZN", product="10S", price=5)
    return market


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    """The final run sees a price of $50 in hour 10, interval 2."""
    market = plant(tmp_path_factory.mktemp("charges"))
    market.add("prices", hour=10, interval=2, zone="ONZN", product="energy", price=50, received="2012-11-05")
    for run in ("preliminary", "final"):
        market.settle(RULES, run=run, allow_gaps=True)
    return Home.open(market.home)


def test_every_charge_is_on_the_invoice_with_its_tax(settled):
    invoiced = {(it.participant_id, it.charge_type): it.amount for it in invoice_of(settled, Period.of(DAY_ONE)).lines}
    assert {key: str(amount) for key, amount in invoiced.items() if key[1] not in (105, 155)} == {
        ("P", 100): "57316.67",  # 288 × 5 MWh at $40, $50 more in one interval, less X's 333.33
        ("P", 200): "4.17",
        ("P", 9001): "2350.00",
        ("T", 101): "-115299.60",  # hour 10 is at 40.83
    }
    assert all(line.tax for line in invoice_of(settled, Period.of(DAY_ONE)).lines)


def test_a_statement_gives_the_quantity_and_price_and_a_later_run_the_difference(settled):
    text = statement_of(settled, "P", statement_day_of(settled, DAY_ONE)).decode()
    fields = [line.split("|") for line in text.splitlines() if line.startswith("DP|100|15-OCT-2012|10|2|")]
    assert [[line[at] for at in (5, 8, 9, 10)] for line in fields] == [
        ["200.00", "C", "5.000", "40.00"],
        ["50.00", "F", "5.000", "50.00"],
    ]


def test_statements_that_leave_a_charge_out_are_not_written(settled, monkeypatch):
    from cmsc.billing import lines

    every = lines.every_line
    monkeypatch.setattr(lines, "every_line", lambda schema: f"from ({every(schema)}) where charge != 'reserve'")
    with pytest.raises(BrokenInvariant, match=r"by -4\.17 in charge type 200"):
        files.refresh_statements(settled, DAY_ONE, DAY_ONE)
    assert not files.statement_path(settled, "P", DAY_ONE, "final").exists()


def test_diff_blames_the_price_for_each_charge(settled):
    with comparing(settled, first=DAY_ONE, last=DAY_ONE) as found:
        lines = records(found.con, LINES)
    assert [(it["resource_id"], it["kind"], str(it["change"]), it["cause"]) for it in lines] == [
        ("TOWN", "energy", "-99.60", "price"),
        ("G", "contract", "-50.00", "price, query"),
        ("G", "energy", "50.00", "price"),
    ]


def test_explain_works_each_charge_and_agrees_with_the_store(settled):
    explanation = explain(settled, "G", DAY_ONE, 10, 1)
    assert not explanation.disagreements
    assert (
        "$200.00 of energy (100), $4.17 of operating reserve (200), $200.00 of contract (9001)" in explanation.summary
    )
    assert "80 - price as price" in " ".join(forms.as_text(explanation).split())
    assert "40.83" in forms.as_text(explain(settled, "TOWN", DAY_ONE, 10))


def test_whatif_prices_another_contract_and_verify_replays_the_stored_one(settled):
    days = settled.catalog.select(DAY)
    found = what_if(settled, days, Scenario(charge(TOP_UP.replace("80", "81"))))
    assert [(row[0], row[3]) for row in found.rows["section"] if row[3]] == [("contract", Decimal("60.00"))]
    assert recomputed_differences(settled, days) == []


@pytest.fixture(scope="module")
def batch(settled):
    with open_batch(made_from(settled, settled.catalog.select(DAY))) as opened:
        stages.compute(opened)
        yield opened


@pytest.mark.parametrize(
    ("sql", "told"),
    [
        ("select nothing from delivered_energy", "failed: Binder Error"),
        ("selec 1", "is not one SELECT"),
        ("drop table cmsc_lines", "is not one SELECT"),
        (TOP_UP.replace("80 - price", "price / 2"), "gives price as a float"),
        (TOP_UP.replace(" and zone = 'ONZN'", ""), "repeats a key"),
        (TOP_UP.replace("80 - price", "null::int"), "a quantity and no price for G"),
        (TOP_UP.replace("select resource_id", "select 'Q' as resource_id"), "Q, no resource of 2012-10-15"),
        (TOP_UP.replace("resource_id, trading_date", "resource_id, trading_date + 1 as trading_date"), "dated"),
        (TOP_UP.replace(" as quantity", ""), "gives no column quantity"),
        (TOP_UP + " and trading_date < current_date", "uses current_date"),
        ("from 'rates.csv'", "reads rates.csv"),
        ("from read_text('rates.csv')", "reads read_text()"),
        ("from uplift_lines", "reads uplift_lines"),
        (f"select {KEY}, 1 as quantity, 1 as price from cmsc_lines, range(2000000)", "more than 1,000,000 rows"),
        (TOP_UP + " and (select sum(range % 7) from range(1e13::bigint)) > 0", "ran for more than 2 seconds"),
    ],
)
def test_a_bad_query_names_its_charge_and_refuses_its_days(batch, tmp_path, monkeypatch, sql, told):
    monkeypatch.setattr(sandbox, "MOST_SECONDS", 2 if "1e13" in sql else 60)
    tried = replace(batch, rules=Rulebook.load().overridden(charge(sql)), folder=tmp_path, faults=[])
    load_scope(batch.con, batch.days, batch.rules)
    add_own_charges(tried)
    assert not tried.days
    [message] = listed(tried.faults)
    assert message.startswith("the charge contract ") and told in message


@pytest.mark.parametrize(
    ("rules", "told"),
    [
        (charge(TOP_UP, charge_type=105), "105 of the charge contract is taken"),
        (charge(TOP_UP, charge_type=8201), "8201 of the charge contract is taken"),
        (charge(TOP_UP) + charge(TOP_UP, "fee"), "is taken by the charge contract"),
        (charge(TOP_UP) + charge(TOP_UP, charge_type=9002), "given twice"),
        (charge(TOP_UP, "energy"), "is the product's own"),
        (charge(TOP_UP, more="from = 2012-10-02\nto = 2012-10-01"), "before it starts"),
        (charge(TOP_UP, more="form = 2012-10-02"), "Did you mean from"),
        (charge(TOP_UP).replace("[[charge]]", "[charge]"), "double brackets"),
    ],
)
def test_a_faulty_declaration_is_an_error(rules, told):
    with pytest.raises(CmscError, match=told):
        Rulebook.load().overridden(rules)


def test_a_charge_changes_only_the_days_that_it_is_dated_for():
    plain, dated = (
        Rulebook.load(),
        Rulebook.load().overridden(charge(TOP_UP, more="from = 2012-10-02\nto = 2012-10-03")),
    )
    days = [date(2012, 10, number) for number in range(1, 5)]
    assert [plain.digest(day) != dated.digest(day) for day in days] == [False, True, True, False]
    assert Rulebook.stored(dated.to_toml()).charges == dated.charges


@pytest.mark.slow
def test_a_quantity_without_its_price_refuses_the_day_only_while_its_charge_is_on(tmp_path):
    market = plant(tmp_path)
    market.tables["prices"].pop()
    assert "zone ONZN lacks its 10S price" in market.faults(rules=RULES, allow_gaps=True)
    market.settle("energy_charge = true", allow_gaps=True)
    assert set(market.rows("charge_lines", "charge")) == {"energy"}


@pytest.mark.slow
def test_a_day_follows_the_telemetry_and_fuel_that_its_charge_reads(tmp_path):
    market = plant(tmp_path)
    market.add("telemetry", resource_id="G", hour=10, interval=1, mw=7)
    rules = charge(
        f"select {KEY}, mw as quantity, if(fuel = 'gas', 2, 3) as price "
        "from inputs.telemetry join inputs.resources using (resource_id)"
    )
    amounts = []
    for row, change in ((0, {}), (0, {"mw": 8}), (1, {"fuel": "coal"})):
        market.tables["resources" if row else "telemetry"][row] |= change
        market.settle(rules, allow_gaps=True, answer="accept")
        amounts += market.rows("charge_lines", "amount")
    assert amounts == ["14.00", "16.00", "24.00"]


@pytest.mark.slow
def test_an_estimate_and_a_journal_have_every_charge(tmp_path):
    market = plant(tmp_path)
    market.tables["meters"] = [row for row in market.tables["meters"] if row["meter_id"] != "M-G"]
    (rules := tmp_path / "rules.toml").write_text(RULES)
    day = ("--from", DAY_ONE, "--to", DAY_ONE, "--home", market.home)
    cmsc("estimate", market.write(), "--rules", rules, *day)
    estimated = csv_rows(cmsc("export", "estimates", "--home", market.home).stdout)
    assert {(row["resource_id"], row["kind"], row["basis"], row["amount"]) for row in estimated} >= {
        ("G", "energy", "dispatch", "200.00"),
        ("G", "contract", "dispatch", "200.00"),
        ("G", "reserve", "schedule", "4.17"),
        ("X", "energy", "schedule", "-333.33"),
    }
    journal = csv_rows(cmsc("journal", "2012-10", "--format", "csv", "--home", market.home).stdout)
    assert {"100", "101", "200", "9001"} <= {row["charge_type"] for row in journal}


@needs_shared
@pytest.mark.slow
def test_the_price_of_non_dispatchable_energy_is_the_operators_hourly_price(tmp_path):
    market, hours = Market(tmp_path, "2019-04-13"), range(9, 14)
    del market.tables["prices"]
    for reading in market.tables["meters"]:
        reading["withdrawn_kwh"] = 1200 * (reading["hour"] in hours)
    for report in (SHARED / "data").glob("PUB_RealtimeMktPrice_*.xml"):
        shutil.copy(report, market.write())
    market.settle("energy_charge = true")
    yearly = (SHARED / "data" / "PUB_PriceHOEPPredispOR_2019.csv").read_text().splitlines()
    hoep = {int(row[1]): Decimal(row[2]) for row in csv.reader(yearly) if row[0] == "2019-04-13"}
    ours = {int(hour): Decimal(price) for hour, price in market.rows("charge_lines", "hour", "price", charge_type=101)}
    assert ours == {hour: hoep[hour] for hour in hours if hoep[hour]} != {}


def test_the_command_settles_every_charge_through_dagster_and_dbt(settled, tmp_path):
    folder = settled.path.parent
    cmsc("settle", folder / "input", "--rules", folder / "rules.toml", "--allow-gaps", "--home", tmp_path)
    for table in ("cmsc_lines", "charge_lines", "delivered_energy"):
        assert published(tmp_path, table) == published(settled.path, table, "preliminary") != []


def test_a_plant_that_was_dispatched_and_has_no_meter_is_not_paid_nothing_for_its_energy(market):
    market.resource("G", "generator", mw=60)
    market.add("resources", resource_id="NEW", participant_id="P", kind="generator", zone="ONZN")
    market.add("schedules", resource_id="NEW", hour=10, product="energy", market_mw=100, dispatch_mw=100)
    assert "NEW was dispatched on 2012-10-15, and has no reading" in market.faults(rules="energy_charge = true")
    market.settle(rules="energy_charge = true", allow_gaps=True)


def test_a_fuel_that_an_own_charge_reads_is_not_changed_on_a_settled_day_unasked(market):
    market.resource("G", "generator", mw=60, fuel="gas")
    market.line("G", 120, 60, [(28, 200)])
    query = f"select {KEY}, injected_mwh as quantity, 2 as price from delivered_energy"
    rules = charge(f"{query} join inputs.resources using (resource_id) where fuel = 'gas'")
    market.settle(rules=rules)
    next(row for row in market.tables["resources"] if row["resource_id"] == "G")["fuel"] = "biomass"
    assert "the rows of resources for G differ" in market.faults(rules=rules)
    market.settle(rules=rules, answer="keep")
    assert sum(row["amount"] for row in published(market.home, "charge_lines")) == Decimal("2880.00")
