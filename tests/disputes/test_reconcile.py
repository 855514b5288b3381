import gzip
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from cmsc.billing.files import refresh_statements
from cmsc.disputes.reconcile import reconcile
from cmsc.faults import CmscError, UsageError
from cmsc.store import Home
from tests.billing.records import DAY, LAST_DAY, corrected_homes, run, statement
from tests.disputes.statements import changed
from tests.support import Market, cmsc, csv_rows

pytestmark = pytest.mark.slow

# The operator's two paddings of one record, of a charge type that is not CMSC.
PUBLISHED = [
    "DP|1101|31-AUG-2023|5|7|0.0|ONZN|000000|C|0.0|31.5||||||||||0.13|0.0|0.0|0.0|0.0|0.0|0.0|0.0|0.0|||||0.13|0.0",
    "DP|1101|31-AUG-2023|5|7|0.00|ONZN|000000|C|0.000|31.50||||||||||0.13|0.000|0.000|0.000|0.000|0.000|0.000|0.00|0.00"
    "|||||0.1300|0.00",
]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return corrected_homes(tmp_path_factory.getbasetemp())["final"]


@pytest.fixture(scope="module")
def preliminary(home):
    """P's six details: GEN in hour 10 (three) and hour 12, and IMP in hours 11 and 13."""
    return statement(home, "P", run="preliminary").splitlines()[2:]


@pytest.fixture(scope="module")
def final(home):
    return statement(home, "P", run="final").splitlines()[2:]


@pytest.fixture
def save(tmp_path):
    def save(records, name="statement.txt"):
        (tmp_path / name).write_text("\n".join(records) + "\n")
        return tmp_path / name

    return save


def compare(home, *files, **options):
    return reconcile(Home.open(home), files, **options)


def told(found, *columns):
    return [tuple(str(getattr(line, column)) for column in columns) for line in found.differences]


def test_our_own_statements_reconcile_clean(demo_copy):
    counts = refresh_statements(Home.open(demo_copy), date.min, date.max)
    found = compare(demo_copy, *demo_copy.glob("statements/*/*/*.txt"))
    assert (found.rows, found.warnings, found.notes) == ([], [], []) and "they agree. Every line" in found.verdict
    assert (found.statements, found.runs) == (sum(counts.values()), ["preliminary", "final"]) and found.lines > 100


def test_a_cent_changed_a_line_removed_and_a_line_added_are_exactly_what_is_reported(home, tmp_path):
    header, summary, first, _, *rest = statement(home, "P", run="preliminary").splitlines()
    piped = "\n".join([header, summary, changed(first, f6="100.01"), *rest, changed(first, f4=20, f6="7.50")])
    notice, workbook = tmp_path / "notice.txt", tmp_path / "differences.xlsx"
    options = ("--home", home, "--format=csv", "--dispute", notice, "--xlsx", workbook)
    done = cmsc("reconcile", "/dev/stdin", *options, status=1, input=piped)
    assert [(r["status"], r["hour"], r["interval"], r["difference"], r["line"]) for r in csv_rows(done.stdout)] == [
        ("missing", "10", "2", "-100.00", ""),
        ("extra", "20", "1", "7.50", "8"),
        ("differs", "10", "1", "0.01", "3"),
    ]
    assert "the header says 400.00 in 6 lines, but 307.51 follow" in done.stderr
    assert openpyxl.load_workbook(workbook)["Differences"].max_row == 4
    text = " ".join(notice.read_text().split())
    assert "Correction asked for: 92.49, and 0.00 of tax 1. Charge type 105, location GEN, hour 10, interval 2" in text
    assert "Amount (field 6) 100.01 100.00 OP(M) (field 28) 100.00 100.00" in text
    assert "price 40.00 $/MWh, market schedule 60.000 MW" in text
    assert "it asks to be paid 7.51 less on 2 lines" in done.stderr


def test_the_tolerance_is_inclusive_and_what_it_lets_pass_is_counted(home, preliminary, save):
    file = save([changed(preliminary[0], f6="100.05"), changed(preliminary[1], f6="99.94"), *preliminary[2:]])
    found = compare(home, file, tolerance=Decimal("0.05"))
    assert told(found, "difference") == [("-0.06",)] and found.notes == ["Within the tolerance: 1 line, net 0.05."]
    assert run(home, "reconcile", file, "--tolerance", "0.06").exit_code == 0
    assert run(home, "reconcile", file, "--tolerance", "NaN").exit_code == 2


def test_the_likely_cause_comes_from_the_statements_own_fields(home, preliminary, save):
    edits = [
        {"f6": "90.00", "f30": "10.00"},
        {"f6": "80.00", "f28": "80.00"},
        {"f6": "70.00"},
        {"f6": "80.00", "f13": "", "f28": "80.00"},
        {"f6": "0.00", "f32": "MrNh"},
        {"f6": "61.00", "f32": ""},
    ]
    found = compare(home, save(changed(record, **edit) for record, edit in zip(preliminary, edits, strict=True)))
    assert [line.cause for line in found.differences] == [
        "the reason code is blank, ours TLRe",
        "the reason code is MrNh, ours blank",
        "the price limit is blank, ours 0.00",
        "the amount does not follow from the statement's own operating profits",
        "OP(M) is 80.00, ours 100.00: look at the price, the offer and the quantities",
        "OP(A) is 10.00, ours 0.00: look at the meter readings",
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_operators_file_is_read_in_both_paddings_without_our_header(home, final, tmp_path, encoding):
    short = [record.replace(".00|", ".0|").replace("0.1300", "0.13") for record in final[:4]]
    long = [record.replace(".00|", ".000|").replace("|10|", "| 010 |") for record in final[4:]]
    records = ["H|900123|15-OCT-2012|77|ST|P|F|1.00", "CH|NO CHANGE", *short, "", *PUBLISHED, *long]
    (tmp_path / "s.gz").write_bytes(gzip.compress("\r\n".join(records).encode(encoding)))
    found = compare(home, tmp_path / "s.gz")
    assert (found.rows, found.warnings, found.runs, found.lines) == ([], [], ["final"], 7)
    assert found.notes == ["Skipped 2 records: 1 of type CH, 1 of type H."]
    assert found.verdict.endswith("Not checked: 1 line of charge type 1101, net 0.00.")


def test_run_sets_a_statement_against_another_run(home, preliminary, save):
    found = compare(home, save(preliminary), run="final")
    assert told(found, "status", "difference") == [("extra", "100.00"), ("differs", "50.00"), ("missing", "-10.00")]


def test_statements_of_one_day_are_never_counted_twice(home, preliminary, final, save):
    files = [save(preliminary, "p"), save(final, "f"), save(final, "copy")]
    found = compare(home, *files, run="final")
    assert found.rows == [] and "counts once" in found.warnings[0] and "set aside" in found.warnings[1]


def test_a_file_of_differences_alone_is_added_to_the_statement_before_it(home, preliminary, final, save):
    differences = save([record for record in final if "|F|" in record], "f")
    assert compare(home, save(preliminary, "p"), differences).rows == []
    assert compare(home, differences).net == -400


def test_uplift_by_the_interval_is_summed_and_a_file_that_is_nobodys_needs_its_participant_named(home, save):
    first, *rest = statement(home, "T", run="preliminary").splitlines()[2:]
    file = save(
        [changed(first, f5=1, f6="-100.00", f35="-13.00"), changed(first, f5=2, f6="-200.00", f35="-26.00"), *rest]
    )
    assert compare(home, file).rows == compare(home, file, participant="T").rows == []
    with pytest.raises(CmscError, match="--participant"):
        compare(home, save([changed(first, f6="-1.00", f35="-0.13")]))


def test_a_manual_line_is_compared_whatever_its_comment(home, save):
    header, _, line = statement(home, "T", LAST_DAY, "preliminary").splitlines()
    found = compare(home, save([header, changed(line, f6="-75.00", f19="-75.00", f33="Monthly uplift")]))
    assert told(found, "status", "difference", "cause") == [("differs", "-5.00", "the pool is -75.00, ours -70.00")]


def test_our_header_alone_says_that_nothing_is_due(home, save):
    assert compare(home, save([statement(home, "QUIET")])).rows == []
    assert compare(home, save(["H|P|15-OCT-2012|preliminary|0.00|0.00|0"])).net == -400


@pytest.mark.parametrize("records", [[], PUBLISHED, ["H|P|15-OCT-2012|77|ST|P|P", "a,b"]])
def test_a_file_with_nothing_to_compare_does_not_pass_beside_a_good_one(home, preliminary, save, records):
    with pytest.raises(CmscError, match=r"other(, line 1)?: there is nothing to compare"):
        compare(home, save(preliminary), save(records, "other"))


def test_nor_does_such_a_statement_within_a_file(home, preliminary, save):
    with pytest.raises(CmscError, match=r"line 7: there is nothing to compare: its charge types \(1101\)"):
        compare(home, save([*preliminary, "H|P|31-AUG-2023|78|ST|P|P", *PUBLISHED]))


def test_a_malformed_statement_names_each_line_and_field(home, preliminary, save):
    good = preliminary[0]
    faults = {
        changed(good, f1="ＤＰ"): "field 1 (Record Type)",
        changed(good, f2="x"): "field 2 (Charge Type), 'x', is not a whole number",
        changed(good, f3="31-SEP-2012"): "field 3 (Trading Date)",
        changed(good, f3="15-OCT-12"): "field 3 (Trading Date)",
        changed(good, f4="1.5"): "field 4 (Trading Hour)",
        changed(good, f5="13"): "field 5 (Trading Interval)",
        changed(good, f6="1,5"): "field 6 (Settlement Amount), '1,5'",
        changed(good, f6="100.004"): "field 6",
        changed(good, f6=""): "field 6",
        changed(good, f8=""): "field 8 (Location ID)",
        changed(good, f9="X"): "field 9 (Settlement Type)",
        changed(good, f28="n/a"): "field 28 (Amount 1)",
        changed(good, f35="none"): "field 35 (Tax Amount)",
        good[:30]: "the record has 6 fields, not 35",
        good.replace("|", ";"): "does not have `|` between its fields",
        "H|P|soon|final": "field 3 (Trading Date)",
    }
    with pytest.raises(CmscError) as error:
        compare(home, save([good, "", *faults]))
    for line, (message, fault) in enumerate(zip(str(error.value).splitlines(), faults.values(), strict=True), 3):
        assert f"statement.txt, line {line}: " in message and fault in message


def test_other_bad_input_says_what_to_do(home, preliminary, save, tmp_path):
    with pytest.raises(CmscError, match="absent: it cannot be read"):
        compare(home, tmp_path / "absent")
    with pytest.raises(CmscError, match=r"2012-10-16 has no settled run.*cmsc settle"):
        compare(home, save([changed(preliminary[0], f3="16-OCT-2012")]))
    with pytest.raises(CmscError, match=r"statement\.txt: There is no participant QUITE\. Did you mean QUIET"):
        compare(home, save(["H|QUITE|15-OCT-2012|final|0.00|0.00|0"]))
    with pytest.raises(UsageError, match="is one of the statements"):
        run(home, "reconcile", save(preliminary), "--dispute", save(preliminary))


def test_own_data_checks_the_shares_whose_pools_it_was_given_and_says_which_it_cannot(market, save):
    market.add("market_totals", hour=10, cmsc_amount=1000, withdrawn_mwh=1200)
    market.settle(own_data=True)
    header, _, share = statement(market.home, "T", DAY).splitlines()
    found = compare(market.home, save([header, changed(share, f6="-101.00"), changed(share, f4=11)]))
    assert told(found, "hour", "difference") == [("10", "-1.00")]
    assert "1 line of charge type 155, -100.00 in all, could not be checked" in found.warnings[0]
    assert found.verdict.endswith("(50 %). Not checked: 1 line of charge type 155, net -100.00.")


def test_tax_is_compared_and_a_cent_from_rounding_each_record_is_no_difference(home, preliminary, save):
    first, second, third, *rest = preliminary
    halves = [changed(third, f6="50.04", f35="6.51"), changed(third, f6="49.92", f35="6.49")]
    halves.append(changed(third, f6="0.04", f35="0.01"))
    found = compare(home, save([changed(first, f35="12.00"), changed(second, f34="0.05", f35=""), *halves, *rest]))
    assert told(found, "difference", "tax_difference", "cause") == [
        ("0.00", "-1.00", "the tax is 12.00, ours 13.00"),
        ("0.00", "-8.00", "the tax rate is 0.05, ours 0.13; the tax is 5.00, ours 13.00"),
    ]


def test_a_statement_that_was_issued_again_is_never_added_to_the_first(home, preliminary, save):
    wrong = [changed(preliminary[0], f6="90.00"), *preliminary[1:]]
    with pytest.raises(CmscError, match="and a different one in"):
        compare(home, save(wrong, "one.txt"), save(preliminary, "other.txt"))
    found = compare(home, save(preliminary, "p_v10.txt"), save(wrong, "p_v9.txt"))
    assert found.rows == [] and "p_v9.txt is replaced" in found.warnings[0]
    assert compare(home, save(preliminary[:2], "part-1"), save(preliminary[2:], "part-2")).rows == []


def test_a_folder_is_read_and_its_other_files_and_missing_days_are_named(home, preliminary, save, tmp_path):
    save(preliminary), save(["Call Sam."], "todo.txt"), save(["%PDF"], "scan.pdf"), save(["x"], ".hidden")
    done = run(home, "reconcile", tmp_path, "--from", "2012-10-13", "--to", "2012-10-16")
    assert done.exit_code == 0 and "hidden" not in done.stderr
    assert "todo.txt is skipped" in done.stderr and "scan.pdf is skipped" in done.stderr
    assert "no statement of P for 2012-10-13 to 2012-10-14, 2012-10-16" in done.stderr


def test_a_version_of_a_run_can_be_named(market, save):
    market.resource("IMP", "import")
    market.line("IMP", 12, 0, [(28, 12)])
    market.settle()
    file = save([statement(market.home, "P")])
    market.tables["offers"][0]["price"] = 16
    market.settle()
    assert (compare(market.home, file).net, compare(market.home, file, run="preliminary:1").rows) == (-12, [])
    with pytest.raises(CmscError, match="has no version 3"):
        compare(market.home, file, run="preliminary:3")
    with pytest.raises(UsageError, match="prelim is not a run"):
        run(market.home, "reconcile", file, "--run", "prelim")


def test_an_amendment_that_is_not_applied_is_named_only_beside_a_line_that_it_could_explain(tmp_path, save):
    market = Market(tmp_path, "2022-05-16")
    market.resource("GEN", "generator", mw=60)
    market.resource("BATTERY", "load", fuel="Storage", mw=1)
    for hour, dispatch in ((10, (60, 60, 60)), (12, (60, 48, 36))):  # held on, and later ramping down
        for interval, mw in enumerate(dispatch, 1):
            market.line("GEN", 0, mw, [(60, 100)], hour=hour, interval=interval)
    market.settle()
    records = statement(market.home, "P", market.day).splitlines()
    held, _, _, first, second, third, *uplift = (record for record in records if record.startswith("DP"))
    lines = [
        *(changed(held, f6="10.00"), *records[records.index(held) + 1 :][:2], *uplift),
        *(changed(first, f6="20.00"), changed(second, f6="900.00"), changed(third, f35="0.00")),
        *(changed(held, f1="MP", f6="-5.00", f8=name) for name in ("GEN", "BATTERY")),
    ]
    found = told(compare(market.home, save(lines)), "resource_id", "hour", "interval", "amendments")
    assert len(found) == 6 and sorted(line for line in found if line[3] != "None") == [
        ("BATTERY", "None", "None", "MR-00449, Appendix 7.6"),
        ("GEN", "12", "1", "MR-00414"),
        ("GEN", "None", "None", "Appendix 7.6"),
    ]
    assert "not applied here: MR-00414" in run(market.home, "reconcile", save(lines)).stdout
