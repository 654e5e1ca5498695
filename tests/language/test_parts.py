"""Putting parts together, and the mistakes that can be made in it."""

import pytest

import modelgen
from modelgen.language import COUNT, MONEY, Block, Circle, Input, Lines, Model, part, result, row, total, value
from modelgen.models.blocks import IncomeTax


class Sales(Block):
    price = Input("Price", MONEY, default=10)

    @row("Profit", MONEY)
    def profit(self):
        return self.price * (self.year - 1)


class Shop(Model):
    last_year = Input("Last year", COUNT, default=3)
    sales = part(Sales)

    @result("Total", MONEY)
    def overall(self):
        return total(self.sales.profit)


def test_a_built_in_block_as_a_part(tmp_path):
    class Taxed(Shop):
        nothing = value("No credit", MONEY)(lambda self: 0)
        taxes = part(IncomeTax, taxable_income="sales.profit", tax_credit="nothing")

    built = modelgen.build(Taxed, tmp_path, overrides={"tax_rate": 0.5, "carry_losses_forward": True})
    assert built.ok and built.run.rows["tax_before_credits"] == [0, 0, 0, 10]


def test_a_subclass_replaces_a_parts_row_by_its_name():
    class Flat(Shop):
        profit = row("Profit", MONEY)(lambda self: self.price)

    assert modelgen.run(Flat).results["overall"] == 40


def test_a_long_circle_compiles():
    class Halving(Shop):
        circle = Circle("Halving", passes=100)
        limit = result("Limit", MONEY)(lambda self: 1 + self.half)
        half = value("Half", MONEY)(lambda self: self.circle.last_pass(self.limit) / 2)

    assert modelgen.run(Halving).results["limit"] == pytest.approx(2)


class Empty(Block):
    pass


@pytest.mark.parametrize(
    ("members", "says"),
    [
        ({"a": part(Sales), "b": part(Sales)}, "profit is also declared"),
        ({"taxes": part(IncomeTax, taxable_income="sales.proft")}, 'no "sales.proft"'),
        ({"taxes": part(IncomeTax)}, 'no input or row "taxable_income"'),
        ({"x": row("X", MONEY)(lambda self: self.sales.prize)}, 'Did you mean "price"'),
        ({"c": Circle("C", passes=3), "x": row("X", MONEY)(lambda s: s.c.last_pass(s.price))}, "price is on no circle"),
        ({"c": Circle("C", passes=3), "x": row("X", MONEY)(lambda s: s.c.last_pass(s.x + 1))}, "one row or value"),
        ({"things": Lines(Empty, "Things")}, "Empty has no input"),
    ],
)
def test_mistakes_name_their_line(members, says):
    with pytest.raises(modelgen.ModelError, match=says) as caught:
        modelgen.run(type("Mine", (Shop,), members), {"things": [{"name": "a"}]} if "things" in members else {})
    assert ".py, line" in str(caught.value)
