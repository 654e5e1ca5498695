"""What the blocks of a power project have in common: figures that are stated by operating year."""

from modelgen.language import Block, Declaration, Expr, Operand, Unit, Yearly, length


class ByOperatingYear(Block):
    """Reads the model's flag `operating`, its count `operating_year` from 1, and `age`, which is one less."""

    life_years: Declaration
    operating: Declaration
    operating_year: Declaration
    age: Declaration

    def escalated(self, start: Operand, rate: Expr) -> Expr:
        """A figure of the first operating year, grown at a yearly rate."""
        return start * (1 + rate) ** self.age * self.operating

    def evenly(self, yearly: Expr) -> Expr:
        """One period's part of a yearly amount. A model with several periods a year overrides this."""
        return yearly


def by_operating_year(label: str, unit: Unit, section: str, note: str) -> Yearly:
    return Yearly(label, unit, section=section, counts="Operating year", first=1, optional=True, at_least=0, note=note)


def empty_or_covers(entries: Expr, years: Expr) -> Expr:
    return (length(entries) == 0) | (length(entries) >= years)
