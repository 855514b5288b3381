from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from urllib.parse import unquote

import openpyxl
import pytest

from cmsc.billing.files import refresh_statements, statement_path
from cmsc.billing.lines import open_statements
from cmsc.faults import CmscError
from cmsc.rulebook import Rulebook
from cmsc.store import Home
from tests.billing.records import DAY, LAST_DAY, by_line, lines, picked, run, statement, summed
from tests.support import Market, cmsc, published, settle_directly


def table_lines(home, run):
    """The published amounts by participant and line, as a statement would key them."""
    return summed(
        (
            (
                row["participant_id"],
                "MP" if table == "manual_lines" else "DP",
                row["charge_type"],
                row["trading_date"],
                row.get("hour", 0),
                row.get("interval", 0),
                row.get("resource_id") or "",
            ),
            row["amount"],
        )
        for table in ("cmsc_lines", "uplift_lines", "manual_lines")
        for row in published(home, table, run)
    )


def file_lines(home, run, *types):
    texts = [path.read_text() for path in home.glob(f"statements/*/{run}/*.txt")]
    return {(text.split("|")[1], *key): amount for text in texts for key, amount in by_line(text, *types).items()}


def test_a_preliminary_statement_is_written_field_by_field(home):
    assert statement(home, "P", run="preliminary").splitlines() == [
        "H|P|15-OCT-2012|preliminary|400.00|52.00|6",
        "SC|105|15-OCT-2012|400.00|52.00|6",
        "DP|105|15-OCT-2012|10|1|100.00|ONZN|GEN|P|||||||||||||||||||100.00|0.00|0.00||||0.1300|13.00",
        "DP|105|15-OCT-2012|10|2|100.00|ONZN|GEN|P|||||||||||||||||||100.00|0.00|0.00||||0.1300|13.00",
        "DP|105|15-OCT-2012|10|3|100.00|ONZN|GEN|P|||||||||||||||||||100.00|0.00|0.00||||0.1300|13.00",
        "DP|105|15-OCT-2012|12|1|40.00|ONZN|GEN|P||||0.00|||||||||||||||40.00|0.00|0.00||||0.1300|5.20",
        "DP|105|15-OCT-2012|11|1|60.00|NYSI|IMP|P||||||||TIE-1|NYSI||||||||||60.00|0.00|0.00||||0.1300|7.80",
        "DP|105|15-OCT-2012|13|1|0.00|NYSI|IMP|P||||||||TIE-1|NYSI||||||||||60.00|0.00|0.00||TLRe||0.1300|0.00",
    ]


def test_uplift_is_a_detail_of_its_hour_with_the_pool_and_withdrawals(home):
    first = picked(statement(home, "T", run="preliminary"), 1, 2, 4, 5, 6, 10, 14, 19, 35)[0]
    assert first == ("DP", "155", "10", "0", "-300.00", "120.000", "120.000", "-300.00", "-39.00")


def test_a_final_statement_adds_a_line_where_an_amount_changed_vanished_or_appeared(home):
    final = statement(home, "P", run="final")
    assert [line[1:] for line in picked(final, 4, 5, 9, 6, 28) if line[0] == "10"] == [
        ("1", "C", "100.00", "100.00"),
        ("2", "C", "100.00", "100.00"),
        ("2", "F", "-50.00", "50.00"),
        ("3", "C", "100.00", "100.00"),
        ("3", "F", "-100.00", ""),
        ("4", "F", "10.00", "10.00"),
    ]
    assert [line | {9: "P"} for line in lines(final, "C")] == lines(statement(home, "P", run="preliminary"))


def test_a_recalculated_statement_repeats_the_final_and_is_the_default(home):
    recalculated = statement(home, "P")
    assert lines(recalculated, "C") == [line | {9: "C"} for line in lines(statement(home, "P", run="final"))]
    assert [(line[5], line[6]) for line in lines(recalculated, "R")] == [("1", "-70.00")]
    assert recalculated.startswith("H|P|15-OCT-2012|recalculated|190.00|24.70|")


def test_statements_add_up_to_the_tables_and_preliminary_plus_f_lines_equal_the_final(demo_copy):
    refresh_statements(Home.open(demo_copy), date.min, date.max)
    preliminary, final = (table_lines(demo_copy, run) for run in ("preliminary", "final"))
    assert preliminary != final
    assert file_lines(demo_copy, "preliminary", "P") == file_lines(demo_copy, "final", "C") == preliminary
    assert summed([*preliminary.items(), *file_lines(demo_copy, "final", "F").items()]) == final
    for path in demo_copy.glob("statements/*/*/*.txt"):
        text = path.read_text()
        header, found = text.splitlines()[0].split("|"), lines(text)
        assert [Decimal(cell) for cell in header[4:]] == [
            *(sum(Decimal(f[n]) for f in found) for n in (6, 35)),
            len(found),
        ]
        summaries = [record.split("|") for record in text.splitlines() if record.startswith("SC|")]
        assert summed((s[1], s[3]) for s in summaries) == summed((f[2], f[6]) for f in found)
        for fields in found:
            assert len(fields) == 35
            tax = (Decimal(fields[6]) * Decimal(fields[34])).quantize(Decimal("0.01"), ROUND_HALF_UP)
            assert Decimal(fields[35]) == tax


@pytest.mark.parametrize(
    ("amount", "rate", "tax"),
    [
        ("0.50", "0.13", "0.07"),
        ("-0.50", "0.13", "-0.07"),
        ("0.49", "0.01", "0.00"),
        ("-9000000000.50", "0.13", "-1170000000.07"),
    ],
)
def test_half_a_cent_of_tax_is_rounded_away_from_zero(home, amount, rate, tax):
    with open_statements(Home.open(home)) as con:
        query = f"select tax_on({amount}::decimal(18, 2), {rate}::decimal(10, 9))::varchar"
        assert con.execute(query).fetchall() == [(tax,)]


def test_a_periods_lines_stand_on_its_last_day_though_that_day_has_no_data(home):
    paid = picked(statement(home, "P", LAST_DAY, "preliminary"), 1, 2, 3, 6, 9, 33)
    assert paid == [("MP", "8101", "31-OCT-2012", "70.00", "P", "Item 4.8.1.1")]
    assert picked(statement(home, "T", LAST_DAY), 6, 9) == [("-70.00", "C")]


def test_a_periods_lines_stay_while_only_its_last_day_has_a_final_run(market):
    market.add("period_amounts", billing_period="2012-10", section="4.8.1.1", amount=70)
    market.add("adjustments", trading_date=LAST_DAY, participant_id="T", charge_type=900, amount=5, comment="Meter")
    market.settle(whole_market=True)
    settle_directly(market.home, market.input, LAST_DAY, LAST_DAY, run="final", partial=True)
    assert market.rows("manual_lines", "kind", run="final") == ["adjustment"]
    assert picked(statement(market.home, "T", LAST_DAY, "final"), 2, 6, 9) == [
        ("900", "5.00", "C"),
        ("8101", "-70.00", "C"),
    ]


def test_a_tax_rate_given_as_a_percentage_is_refused():
    with pytest.raises(CmscError, match="a number from 0 to 1 "):
        Rulebook.load().overridden("tax_rate = 13")


def test_with_no_earlier_run_every_line_is_final_and_tax_follows_the_stored_rules(market):
    market.resource("GEN", "generator")
    market.line("GEN", 60, 0, [(20, 100)])
    market.settle(run="final", rules="tax_rate = 0.14975")
    (market.input.parent / "rules.toml").unlink()
    assert picked(statement(market.home, "P"), 6, 9, 34, 35) == [("100.00", "F", "0.14975", "14.98")]


def test_the_statement_of_30_september_2004_has_augusts_manual_lines_beside_automatic_ones(tmp_path):
    market = Market(tmp_path, "2004-08-31")
    market.resource("GEN", "generator")
    market.line("GEN", 12, 0, [(-10, 100)])
    september = date(2004, 9, 30)
    for table in ("prices", "meters", "schedules", "offers"):
        market.tables[table] += [row | {"trading_date": september} for row in market.tables[table]]
    market.settle(months=2)
    assert picked(statement(market.home, "P", market.day), 1, 6, 13) == [("DP", "50.00", "")]
    assert picked(statement(market.home, "P", september), 1, 3, 6, 13, 33, 34) == [
        ("DP", "30-SEP-2004", "40.00", "0.00", "", "0.0700"),
        ("MP", "30-SEP-2004", "-10.00", "", "CMSC taken back under 3.5.7", "0.0700"),
    ]


def test_a_known_participant_without_lines_gets_a_header_alone(home):
    assert cmsc("statement", "QUIET", DAY, "--home", home).stdout == "H|QUIET|15-OCT-2012|recalculated|0.00|0.00|0\n"
    assert statement(home, "QUIET", LAST_DAY).count("\n") == 1


def test_an_unknown_participant_or_unsettled_day_says_what_to_do(stages):
    with pytest.raises(CmscError, match=r"There is no participant QUITE\. Did you mean QUIET\?"):
        statement(stages["preliminary"], "QUITE")
    with pytest.raises(CmscError, match=r"no final run.*cmsc settle INPUT"):
        statement(stages["preliminary"], "P", run="final")


def test_no_id_or_comment_breaks_a_record_or_becomes_a_formula_or_a_path(market, tmp_path):
    owners = ["=1+1", "../up", "a|b", "A|B"]
    comment = "=SUM(A1)|5% of %7C\r\nnext\u2028line"
    for owner in owners:
        market.resource(f"@G|{owners.index(owner)}", "generator", owner)
        market.line(f"@G|{owners.index(owner)}", 60, 0, [(20, 100)])
    market.add("adjustments", participant_id="=1+1", charge_type=900, amount=5, comment=comment)
    market.settle()
    [stored] = market.rows("manual_lines", "comment")

    done = run(market.home, "statement", "=1+1", DAY, "--xlsx", tmp_path / "s.xlsx")
    assert done.stdout.startswith("H|%3D1+1|") and len(done.stdout.splitlines()) == 5
    detail, manual = lines(done.stdout)
    assert (len(detail), len(manual), detail[8]) == (35, 35, "%40G%7C0")
    assert manual[33].startswith("%3DSUM(A1)%7C5% of %257C%0") and unquote(manual[33]) == stored

    sheet = openpyxl.load_workbook(tmp_path / "s.xlsx")["Lines"]
    assert (sheet["F1"].value, sheet["F2"].value, sheet["AH2"].value) == ("Settlement Amount", 100, 0.13)
    assert (sheet["H2"].value, sheet["AG3"].data_type, sheet["AG3"].value[:9]) == ("@G|0", "s", "=SUM(A1)|")

    home = Home.open(market.home)
    refresh_statements(home, DAY, DAY)
    paths = [statement_path(home, owner, DAY, "preliminary") for owner in owners]
    assert {path.resolve().parent for path in paths} == {home.path / "statements/2012-10-15/preliminary"}
    assert len({path.name.lower() for path in paths}) == 4
    assert paths[0].read_text() == done.stdout
    assert run(market.home, "reconcile", *paths).exit_code == 0
