"""The short way of writing cells, against XlsxWriter's own."""

import io
import re
import zipfile

from xlsxwriter.worksheet import Worksheet

import modelgen
from modelgen.workbook import writer
from modelgen.workbook.rendering import draft


class PlainWorksheet(Worksheet):
    put_formula = Worksheet.write_formula

    def put_blank(self, row, column, cell_format):
        self.write_blank(row, column, None, cell_format)

    def reserve(self, rows, columns):
        pass


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        return {name: re.sub(rb' spans="[\d:]+"', b"", package.read(name)) for name in package.namelist()}


def test_the_xml_is_xlsxwriters(monkeypatch):
    drafted = draft(modelgen.load_case("wind-farm"))
    quick = drafted.to_bytes()
    monkeypatch.setattr(writer, "QuickWorksheet", PlainWorksheet)
    assert parts(quick) == parts(drafted.to_bytes())
