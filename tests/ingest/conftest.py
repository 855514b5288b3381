import pytest

from cmsc.engine import connect
from tests.ingest.reading import Reader


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    with connect() as con:
        yield Reader(con, tmp_path_factory.mktemp("reading"))
