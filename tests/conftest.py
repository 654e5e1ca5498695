import os
import shutil
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import modelgen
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


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """A template's workbook, built once. Tests must not change it."""
    folder = tmp_path_factory.mktemp("built")
    return cache(lambda template: modelgen.build(template, folder, verify=False).path)


@pytest.fixture
def wind_farm(built, tmp_path):
    """A copy to edit."""
    return Path(shutil.copy(built("wind-farm"), tmp_path))


@pytest.fixture
def kiosk(tmp_path):
    """A case file beside a user's model. Its profit is 10 × (100 − 60)."""
    shutil.copy(Path(__file__).with_name("own_model.py"), tmp_path / "models.py")
    path = tmp_path / "kiosk.toml"
    path.write_text('model = "models.py:Kiosk"\n[inputs]\nyears = 10\nsales = 100\nrent = 60\n', encoding="utf-8")
    return path
