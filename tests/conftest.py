import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from tests.support import SHARED

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

PROGRAMS = {"libreoffice": ("soffice", "libreoffice"), "chromium": ("chromium", "chromium-browser")}


def pytest_runtest_setup(item):
    for marker, commands in PROGRAMS.items():
        if item.get_closest_marker(marker) and not any(map(shutil.which, commands)):
            stop = pytest.fail if os.environ.get("CI") else pytest.skip
            stop(f"{marker} is not installed")
    if item.get_closest_marker("shared") and not SHARED.is_dir():
        pytest.skip("the reference folder ../shared is absent")
