"""Printed pages, as LibreOffice lays them out."""

import re
import shutil
import statistics
import subprocess

import pytest

import modelgen
from tests.support import through_libreoffice

_WORD = re.compile(r'yMin="([\d.]+)" xMax="[\d.]+" yMax="([\d.]+)">([^<]*)')
_HEIGHT_A_POINT = 1.22  # of a line of Calibri, or of Carlito, which stands in for it


@pytest.mark.libreoffice
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_a_long_sheet_prints_readably_with_its_labels_on_each_page(tmp_path):
    case = tmp_path / "plant.toml"
    case.write_text('extends = "india-wind-project"\ninherit_scenarios = false\n', encoding="utf-8")
    pdf = through_libreoffice(modelgen.build(case, tmp_path, verify=False).path, tmp_path, "pdf")
    boxes = subprocess.run(["pdftotext", "-bbox", pdf, "-"], capture_output=True, encoding="utf-8", check=True).stdout
    pages = [_WORD.findall(page) for page in boxes.split("<page ")[1:]]
    assert "###" not in boxes
    for page in pages:
        sizes = [(float(bottom) - float(top)) / _HEIGHT_A_POINT for top, bottom, _ in page]
        assert statistics.median_high(sizes) > 5.5, " ".join(word for *_, word in page)[:200]
    words = [[word for *_, word in sorted(page, key=lambda word: float(word[1]))] for page in pages]  # the footer last
    assert sum("Summary" in page[-6:] for page in words) == 1
    statements = [page for page in words if "Statements" in page[-6:]]
    assert len(statements) > 1 and all("EBITDA" in page and "crore" in page for page in statements)
    assert {f"FY{year}" for year in range(2028, 2055)} <= {word for page in statements for word in page}
