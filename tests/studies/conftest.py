import shutil
from pathlib import Path

import pytest


@pytest.fixture
def kiosk(tmp_path):
    """A case file beside a user's model. Its profit is 10 × (100 − 60)."""
    shutil.copy(Path(__file__).with_name("own_model.py"), tmp_path / "models.py")
    path = tmp_path / "kiosk.toml"
    path.write_text('model = "models.py:Kiosk"\n[inputs]\nyears = 10\nsales = 100\nrent = 60\n', encoding="utf-8")
    return path
