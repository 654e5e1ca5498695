"""Reading a workbook as its user sees it."""

import re
import zipfile
from xml.etree import ElementTree

import openpyxl

import modelgen
from tests.support import TEMPLATES

# The deals share one layout, and each takes several seconds.
LAYOUTS = [name for name in TEMPLATES if not name.endswith("-deal") or name == "merchant-wind-deal"]
_CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"


def saved(path):
    return openpyxl.load_workbook(path, data_only=True)


def build(folder, case, **overrides):
    """The saved values of a workbook that has been verified."""
    built = modelgen.build(case, folder, overrides=overrides, force=True)
    assert built.ok, built.verification.findings
    return saved(built.path)


def case_file(folder, text):
    path = folder / "case.toml"
    path.write_text(text, encoding="utf-8")
    return path


def beside(sheet, label):
    """What is filled in to the right of the last cell that holds this label."""
    found = [cell for row in sheet.iter_rows() for cell in row if cell.value == label][-1]
    return [cell.value for cell in sheet[found.row][found.column :] if cell.value is not None]


def texts(sheet):
    return [value for row in sheet.values for value in row if isinstance(value, str)]


def charts(path, values=None):
    """By title, each series' name and its points. They are those saved in the chart, or the cells' in `values`."""
    drawn = {}
    with zipfile.ZipFile(path) as package:
        for name in filter(re.compile(r"xl/charts/chart\d+\.xml").fullmatch, package.namelist()):
            chart = ElementTree.fromstring(package.read(name))
            drawn["".join(chart.find(f".//{_CHART}title").itertext())] = {
                "".join(series.find(f"{_CHART}tx").itertext()): list(
                    zip(_points(series, ("cat", "xVal"), values), _points(series, ("val", "yVal"), values), strict=True)
                )
                for series in chart.iter(f"{_CHART}ser")
            }
    return drawn


def _points(series, tags, values):
    (axis,) = (child for child in series if child.tag.removeprefix(_CHART) in tags)
    if values is None:
        points = [point.text for point in axis.iter(f"{_CHART}v")]
        return points if axis.find(f"{_CHART}strRef") is not None else list(map(float, points))
    sheet, _, cells = axis.find(f".//{_CHART}f").text.rpartition("!")
    return [cell.value for row in values[sheet.strip("'")][cells.replace("$", "")] for cell in row]


def span(points):
    """The two ends of the axis that these points need."""
    return min(x for x, _ in points), max(x for x, _ in points)
