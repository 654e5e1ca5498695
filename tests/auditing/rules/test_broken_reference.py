import pytest

from tests.auditing.workbooks import findings

NAMES = {"growth": "=Model!$A$1", "gone": "=Model!#REF!"}


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("=IFERROR(A1*#REF!,0)", "deleted"),
        ("=A1*gone", "deleted"),
        ("=A1*grwoth", 'Did you mean "growth"'),
        ("=Modell!A1", "not in the file"),
    ],
)
def test_the_cause_is_named(formula, words):
    [finding] = findings("broken-reference", {"A1": 1, "B1": formula}, names=NAMES, cached=False)
    assert (finding.severity, finding.cells) == ("error", ("B1",))
    assert words in finding.message


def test_a_broken_name_that_nothing_uses_is_a_note():
    found = findings(
        "broken-reference", {"A1": "#REF! is text", "B1": '=growth&"#REF!"'}, names=NAMES, notes=True, cached=False
    )
    assert [finding.severity for finding in found] == ["info"]


@pytest.mark.parametrize(("shown", "severity"), [(1, "info"), ("=Store!A1", "error")])
def test_a_hidden_leftover_is_a_note_unless_something_on_show_reads_it(shown, severity):
    def hide(book):
        book.worksheets()[1].hide()

    options = {"sheets": {"Store": [["=#REF!"]]}, "prepare": hide, "cached": False}
    assert [one.severity for one in findings("broken-reference", [[shown]], notes=True, **options)] == [severity]
