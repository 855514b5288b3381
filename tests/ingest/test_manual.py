from cmsc.ingest.read import limits
from tests.ingest.manual import PAGE, page_in_step


def test_the_manuals_columns_are_the_declared_ones():
    assert PAGE.read_text(encoding="utf-8") == page_in_step(), "run python -m tests.ingest.manual"


def test_the_manual_states_every_limit():
    pages = (PAGE, PAGE.with_name("operator-files.md"))
    stated = "".join(page.read_text(encoding="utf-8").partition("## Limits")[2] for page in pages)
    for name, value in vars(limits).items():
        if name.isupper() and name != "MB":
            assert (f" {value:,} " if value % limits.MB else f" {value // limits.MB} MB") in stated, name
