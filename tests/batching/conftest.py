import pytest


@pytest.fixture
def table(tmp_path):
    """Saves lines as a CSV file."""

    def save(*lines, encoding="utf-8"):
        path = tmp_path / "sites.csv"
        path.write_bytes("\n".join(lines).encode(encoding))
        return path

    return save


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"
