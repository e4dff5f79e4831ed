import os

import pytest
from hypothesis import HealthCheck, settings

# Test processes share the cores, and threads that spin while they wait would starve each other.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    from helpers import SHARED, missing

    if not (SHARED / "data").is_dir():
        missing("the real waters and weather in ../shared/data are absent", "data")
