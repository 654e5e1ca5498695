"""Writing an investment off against tax."""

from modelgen.language import Block, Expr, sum_between


class StraightLine(Block):
    conventions: tuple[str, ...] = (
        "Each year's investment is depreciated in equal parts, starting in the year in which it is spent. Parts that "
        "would fall after the last year are lost.",
    )

    def straight_line(self, spending: Expr, years: Expr) -> Expr:
        return sum_between(spending, self.year - years + 1, self.year) / years
