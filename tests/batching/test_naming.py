import unicodedata
from pathlib import PureWindowsPath

from hypothesis import given
from hypothesis import strategies as st

from modelgen.batching.naming import file_names

AWKWARD = ["a", "A", "a (2)", "a/b", "a_b", "..", "../up", "C:\\x", "CON", "nul.txt", "summary", "é", "e\u0301", "x."]


def test_a_fit_name_keeps_its_file():
    names = ["a/b", "a_b", "Site", "site", "site (2)", "Summary", "con", "पवन", "=1+1"]
    stems = ["a_b (2)", "a_b", "Site", "site (3)", "site (2)", "Summary (2)", "_con", "पवन", "=1+1"]
    assert file_names(names) == [f"{stem}.xlsx" for stem in stems]


@given(st.lists(st.sampled_from([*AWKWARD, "प" * 300]) | st.text(min_size=1), max_size=12))
def test_files_are_distinct_allowed_and_inside_the_folder(names):
    files = file_names(names)
    assert len({unicodedata.normalize("NFC", file).lower() for file in [*files, "summary.xlsx"]}) == len(names) + 1
    for file in files:
        assert PureWindowsPath(file).name == file and not file.startswith(".")
        assert file.partition(".")[0].strip().upper() not in ("CON", "NUL", "PRN", "AUX", "COM1", "LPT1")
        assert len(file.encode()) <= 255 and not set(file) & set('<>:"/\\|?*') and min(file) >= " "
