from collections.abc import Iterator

from modelgen.anatomy.anatomy import Anatomy
from modelgen.auditing.rule import Fault, rule


@rule(
    "manual-calculation",
    "The workbook is set not to recalculate when an input changes.",
    bad="Formulas > Calculation Options is Manual.",
    good="It is Automatic.",
)
def find(anatomy: Anatomy) -> Iterator[Fault]:
    mode = anatomy.book.calculation.get("calcMode")
    if mode == "manual" and anatomy.shapes:
        yield Fault(
            "warning",
            [],
            "Calculation is set to manual, so results keep their old values when an input changes. "
            "Set Formulas > Calculation Options to Automatic.",
        )
    elif mode == "autoNoTable" and anatomy.data_table_cells:
        yield Fault("info", [], "Data tables are left out of automatic calculation. Press F9 before you read them.")
