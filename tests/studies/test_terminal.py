"""In a real pseudo-terminal, every name and number is whole and every line fits."""

import re

import pytest

from tests import support
from tests.cli.test_terminal import in_terminal


@pytest.mark.parametrize(
    ("width", "words"),
    [
        (60, "sensitivity india-wind-project"),
        (60, "simulate gas-project --draws 200"),
        (60, "solve wind-farm --vary capex --target npv=0"),
    ],
)
def test_nothing_is_cut(width, words):
    lines, piped = in_terminal(width, *words.split()), support.modelgen(*words.split())
    assert max(map(len, lines)) <= width
    assert set(re.sub("[#─]", "", piped.stdout + piped.stderr).split()) <= set(" ".join(lines).split())
