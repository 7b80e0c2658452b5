import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.register_profile("fuzz", deadline=None, max_examples=20_000, database=None)
settings.load_profile(os.environ.get("AIRFOILOPT_HYPOTHESIS", "quick"))


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's coordinate and wind-tunnel files, which we may not ship."""
    folder = os.environ.get("AIRFOILOPT_SHARED")
    if not folder or not Path(folder).is_dir():
        pytest.skip("AIRFOILOPT_SHARED does not name the folder of third-party test files")
    return Path(folder)
