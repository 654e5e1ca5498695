"""A mistake in a user's class is reported with its file and line."""

import pytest

import modelgen

HEAD = """\
from modelgen.language import *
class Mine(Model):
    last_year = Input("Last year", YEAR)
    price = Input("Price", MONEY)
    method = Choice("Method", ("level", "sculpted"), default="level")
    @row("Revenue", MONEY)
    def revenue(self):
"""


def run_with(body, tmp_path):
    (tmp_path / "mine.py").write_text(HEAD + body)
    (tmp_path / "case.toml").write_text('model = "mine.py:Mine"\n[inputs]\nlast_year = 3\nprice = 0')
    return modelgen.run(tmp_path / "case.toml")


@pytest.mark.parametrize(
    ("body", "line", "says"),
    [
        ("        return 1 if self.price > 0 else 2", 8, "when("),
        ("        x = 1\n        return max(self.price, x)", 9, "maximum()"),
        ("        return 0 < self.price < 2", 8, "(a < b) & (b < c)"),
        ("        return self.prise", 8, 'Did you mean "price"?'),
        ("        return self.price()", 8, "without brackets"),
        ("        return self.revenue[0]", 8, "at(row, year)"),
        ("        return sum(self.price)", 8, "total(row)"),
        ("        import math; return math.exp(self.price)", 8, "no value yet"),
        ("        return f'{self.price}'", 8, "f-string"),
        ("        self.price * 2", 6, "`return` missing"),
        ("        return undefined", 8, "NameError"),
        ("        return (", 8, "never closed"),
        ("        return when(self.method == 'sculpt', 1, 2)", 6, 'Did you mean "sculpted"?'),
        ("        return self.revenue + 1", 6, "revenue → revenue"),
        ("        return total(self.revenue)", 6, "circle"),
        ("        return previous(self.revenue) + following(self.revenue)", 6, "circle"),
        (
            "        return self.cost\n    @row('Cost', MONEY)\n    def cost(self): return self.revenue",
            (6, 9),
            "cost → revenue",
        ),
        ("        return 1\n    @result('All', MONEY)\n    def everything(self): return self.revenue", 9, "total()"),
        ("        return self.helper\n    def helper(self): return 1", 6, "plain method"),
        ("        return 1\n    @row(MONEY, 'Cost')\n    def cost(self): return 1", 9, "a label and then a unit"),
        ("        return 1\n    @row('Cost', MONEY, after='revenu')\n    def cost(self): return 1", 9, '"revenue"?'),
        ("        return when(self.year == 0, 'build', 'run')", 6, "text where a figure"),
        ("        return self.method * 2", 6, "text where a figure"),
        ("        return 1 / self.price", 6, "divides by zero"),
    ],
)
def test_names_the_line_and_the_fix(body, line, says, tmp_path):
    with pytest.raises(modelgen.ModelgenError) as caught:
        run_with(body, tmp_path)
    lines = line if isinstance(line, tuple) else (line,)
    assert any(f"mine.py, line {number}" in str(caught.value) for number in lines)
    assert says in str(caught.value)


def test_a_chart_of_an_unknown_row(tmp_path):
    with pytest.raises(modelgen.ModelError, match=r'mine\.py: Mine\.charts names "revenu".*"revenue"\?'):
        run_with("        return 1\n    charts = (Chart('Sales', ('revenu',)),)", tmp_path)


def test_a_model_that_never_ends():
    class Endless(modelgen.language.Model):
        pass

    with pytest.raises(modelgen.ModelError, match="doesn't say when it ends"):
        modelgen.run(Endless)
