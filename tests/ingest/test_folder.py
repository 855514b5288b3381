import pytest

from cmsc.faults import CmscError
from cmsc.ingest.folder import find_files, unread_doubts


def found(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    files, warnings = find_files(folder)
    return {file.name: file.holds for file in files}, warnings


def test_a_file_belongs_to_the_table_of_its_name_or_else_its_nearest_folder(tmp_path):
    expected = {
        "DMP Factors.XLSX": "dmp_factors",
        "all.xlsx": "workbook",
        "meters/2012/oct.parquet": "meters",
        "meters/offers/a.tsv": "offers",
        "meters/prices.csv": "prices",
        "meters_2012-10-01.csv.gz": "meters",
        "prices/PUB_PriceHOEPPredispOR_2019.csv": "hourly_price_report",
        "reports/PUB_GenOutputCapabilityMonth_201905.csv.gz": "generator_report",
    }
    files, warnings = found(tmp_path, *reversed(expected))
    assert (list(files.items()), warnings) == (list(expected.items()), [])


def test_a_file_that_belongs_nowhere_draws_a_warning(tmp_path):
    names = ["meter.csv", "meters.csv.bak", "meters/README.txt", "prices/PUB_DemandZonal_2019.csv"]
    files, warnings = found(tmp_path, *names)
    assert (files, [warning.split()[0] for warning in warnings]) == ({}, names)
    assert "Did you mean meters?" in warnings[0]


def test_a_file_that_is_likely_to_be_input_and_is_not_read_is_a_doubt(tmp_path):
    near = [
        "dmp_factor.csv",
        "Metres 2012.csv",
        "corrected_offers.csv",
        "RevisedOffers.csv",
        "MeterCorrections.csv",
        "revised_offer.csv",
        "manual adjustment.csv",
        "price/oct.csv",
        "events.ods",
        "a/sources.toml",
    ]
    packed = ["meters.7z", "october.tar.gz"]
    others = [
        "letters.csv",
        "ModelParameters.csv",
        "meters.pdf",
        "price notes.txt",
        "telemetri.csv",
        "orders.csv",
        "CNF-A_ST-P-P_20121001.txt",
    ]
    found(tmp_path, *near, *packed, *others)
    doubts = {doubt.cause.partition(" is not read")[0]: doubt.doubt for doubt in unread_doubts(tmp_path)}
    assert doubts == dict.fromkeys(near, "unread-file") | dict.fromkeys(packed, "packed-file")


def test_hidden_files_lock_files_and_links_back_up_are_passed_over(tmp_path):
    (tmp_path / "loop").symlink_to(tmp_path)
    assert found(tmp_path, ".meters.csv", "~$meters.xlsx", ".git/meters.csv") == ({}, [])


def test_only_a_reports_newest_version_counts(tmp_path):
    names = [f"PUB_RealtimeMktPrice_20190413{end}.xml" for end in ("09_v12", "10", "09_v9", "10_v12")]
    assert list(found(tmp_path, *names)[0]) == names[:2]


def test_a_missing_folder_is_an_error(tmp_path):
    with pytest.raises(CmscError, match="does not exist"):
        find_files(tmp_path / "absent")
