from collections.abc import Iterator

from modelgen.auditing.context import Context
from modelgen.auditing.rule import Fault, rule


@rule(
    "manual-calculation",
    "The workbook is set not to recalculate when an input changes.",
    bad="Formulas > Calculation Options is Manual.",
    good="It is Automatic.",
)
def find(context: Context) -> Iterator[Fault]:
    mode = context.book.calculation.get("calcMode")
    if mode == "manual" and context.shapes:
        yield Fault(
            "warning",
            [],
            "Calculation is set to manual, so results keep their old values when an input changes. "
            "Set Formulas > Calculation Options to Automatic.",
        )
    elif mode == "autoNoTable" and context.data_table_cells:
        yield Fault("info", [], "Data tables are left out of automatic calculation. Press F9 before you read them.")
