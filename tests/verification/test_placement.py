"""Rows and columns inserted at random, by an engine that adjusts formulas as a spreadsheet does."""

import formulon
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modelgen.reader import open_workbook
from modelgen.verification.stored import reading_stored
from tests.support import FIXTURES

INSERTIONS = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 60), st.integers(1, 3), st.booleans()), max_size=5)


@pytest.mark.parametrize("name", ["format-1/stored/annual-worth.xlsx", "format-2/stored/workshop.xlsx"])
@settings(max_examples=15)
@given(INSERTIONS, st.sampled_from([None, "My note", "Cash flow", "Year"]))
def test_inserted_lines_are_never_taken_for_damage(name, insertions, note):
    data = (FIXTURES / name).read_bytes()
    sheets = len(open_workbook(data).sheets)
    with formulon.Workbook.load(data) as edited:
        for sheet, at, count, is_row in insertions:
            if is_row:
                edited.insert_rows(sheet % sheets, at, count)
            else:
                edited.insert_cols(sheet % sheets, at % 4, count)
            if is_row and note:
                edited.set_text(sheet % sheets, at, 0, note)
        data = edited.save()
    with reading_stored(open_workbook(data), None) as (workbook, _):
        assert workbook.damages == ([], [], [])
