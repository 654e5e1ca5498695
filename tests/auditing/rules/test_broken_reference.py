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
