import pytest

from slotting_pipeline_tests.clock.logs import as_csv, homes, inputs_for, log_of, orders_of
from slotting_pipeline_tests.sites import write_site


@pytest.fixture(scope="session")
def orders():
    return orders_of(12, seed=0)


@pytest.fixture(scope="session")
def log(orders):
    return log_of(orders, homes(False), seed=0)


@pytest.fixture
def site(tmp_path, orders, log):
    folder = write_site(tmp_path / "depot", inputs_for(orders))
    (folder / "raw/scans.csv").write_text(as_csv(log))
    return folder
