"""From a workbook's record to its plan. A record is a stranger's input, held to limits before it is followed."""

import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from string import Formatter

from modelgen.cases.model_files import ModelSource
from modelgen.errors import ModelgenError
from modelgen.language.declarations import Kind
from modelgen.language.expressions import Call, Expr, Foreign, Literal, Ref
from modelgen.language.figures import Grouping
from modelgen.language.inputs import Table, Yearly
from modelgen.language.spec import Spec
from modelgen.limits import MAX_BUILT_CELLS, MAX_PERIODS, MAX_RECORD_OPERATIONS, MAX_SCENARIOS
from modelgen.workbook.plan import Part, Plan, Role, Slot
from modelgen.workbook.record.plain import RecordError, conforms, from_data, require
from modelgen.workbook.record.plans import fill_plan, spell_out
from modelgen.workbook.record.specs import Data, spec_from_data
from modelgen.workbook.shape import Shape

# Exhibits and inputs come on top of the scenarios' rows, which are what the limit on a built workbook counts.
_MOST_CELLS = 4 * MAX_BUILT_CELLS
_LONGEST_TEXT, _LONGEST_FIGURE = 200_000, 400
_MODEL_NAME = re.compile(r"[a-z0-9-]+|[^/\\]+\.py:\w+")
_OF_THE_SHAPE = {
    "scenarios": tuple[tuple[str, tuple[str, ...]], ...],
    "horizon": int,
    "periods": int,
    "currency": str,
    "grouping": Grouping,
    "description": str,
    "settings": str,
}
_FAULTS = (ValueError, TypeError, LookupError, AttributeError, AssertionError, ArithmeticError, RecursionError)


@contextmanager
def blaming_the_record(workbook: str) -> Iterator[None]:
    """What goes wrong in following a record is that record's fault, and ends in a plain message."""
    try:
        yield
    except (*_FAULTS, zlib.error) as error:
        cause = str(error) if isinstance(error, RecordError) else "it has been altered, or part of it is missing"
        raise ModelgenError(
            f"{workbook}: the record of its model, at the foot of About, can't be read: {cause}. "
            "Restore those cells from an earlier copy of this workbook, or use `modelgen audit`."
        ) from error


def plan_of(record: Data) -> Plan:
    name = record["name"]
    needed: Data = {field: from_data(record["shape"][field]) for field in _OF_THE_SHAPE}
    require(_MODEL_NAME.fullmatch(name), "its model has no proper name")
    require(all(map(conforms, needed.values(), _OF_THE_SHAPE.values())), "its settings are of the wrong kind")
    require(len(needed["scenarios"]) <= MAX_SCENARIOS, f"it has more scenarios than the limit of {MAX_SCENARIOS}")
    spec = spec_from_data(record["model"], name)
    shape = Shape(ModelSource(name, spec.model), **needed)
    titles = (title for title, _ in shape.scenarios)
    parts = [Part(key, title, spec, shape.periods) for key, title in zip(record["scenarios"], titles, strict=True)]
    for key, title, periods, data in record["exhibits"]:
        parts.append(Part(key, str(title), spec_from_data(data, key, {part.key: part.spec for part in parts}), periods))
    _require_modest_size(parts)
    plan = Plan(shape, parts[: len(shape.scenarios)], parts[len(shape.scenarios) :])
    require(len(plan.parts) == len(parts), "two of its parts have one name")
    fill_plan(plan, record)
    _require_true_places(plan)
    spell_out(plan)
    return plan


def whole_shape(record: Data, source: ModelSource) -> Shape:
    """With the fields that decide only the look. They are understood only by the release that wrote them."""
    fields: Data = {field: from_data(data) for field, data in record["shape"].items()}
    kinds = {field: type(default) for field, default in Shape._field_defaults.items() if isinstance(default, tuple)}
    fields |= {field: kind(*fields[field]) for field, kind in kinds.items()}
    return Shape(source, **fields)


def _require_modest_size(parts: list[Part]) -> None:
    cells = operations = 0
    sizes: dict[Spec, tuple[int, int]] = {}
    lengths: dict[tuple[Spec, str], int] = {}
    specs = {part.key: part.spec for part in parts}
    for part in parts:
        require(0 < part.periods <= MAX_PERIODS + 1, f"it has more periods than the limit of {MAX_PERIODS:,}")
        if part.spec not in sizes:
            rows = part.spec.of_kind(Kind.ROW)
            sizes[part.spec] = len(rows), sum(1 for row in rows if row.expr is not None for _ in row.expr.walk())
            _require_short_texts(part.spec, specs, lengths)
        cells += part.periods * sizes[part.spec][0]
        operations += part.periods * sizes[part.spec][1]
    require(cells <= _MOST_CELLS, f"it has more formulas than the limit of {_MOST_CELLS:,}")
    require(operations <= MAX_RECORD_OPERATIONS, f"it has more operations than the limit of {MAX_RECORD_OPERATIONS:,}")


def _require_short_texts(spec: Spec, parts: dict[str, Spec], lengths: dict[tuple[Spec, str], int]) -> None:
    """Forty sentences that each join the one before to itself would fill any memory."""

    def longest(rule: Expr | None) -> int:
        match rule:
            case Call(op="&", args=pieces):
                return sum(map(longest, pieces))
            case Call(args=arguments):
                return max(map(longest, arguments), default=0)
            case Ref(name=name):
                return lengths.get((spec, name), _LONGEST_FIGURE)
            case Foreign(part=key, quantity=quantity):
                return lengths[parts[key], quantity.name]
        return len(str(rule.value)) if isinstance(rule, Literal) else _LONGEST_FIGURE

    for quantity in (quantity for step in spec.steps for quantity in step.quantities):
        given = len(str(getattr(quantity.declared, "value", ""))) + len(str(getattr(quantity.declared, "options", "")))
        lengths[spec, quantity.name] = length = max(longest(quantity.expr), given)
        require(length <= _LONGEST_TEXT, f"a text may pass the limit of {_LONGEST_TEXT:,} characters")
        if quantity.kind in (Kind.REQUIREMENT, Kind.CAUTION):
            widths = (width for _, _, width, _ in Formatter().parse(quantity.declared.note))
            require(not any(width and re.search(r"\d{3}|\{", width) for width in widths), "a message is too wide")


def _require_true_places(plan: Plan) -> None:
    """A forger could otherwise take a result or a constant out of the check by leaving it out of the record."""
    sheets = {sheet.name: sheet.cells for sheet in plan.sheets}
    for part in plan.scenarios:
        named = [*part.spec.inputs, *(result.name for result in part.spec.results.values())]
        require(all((part.key, name) in plan.places for name in named), "an input or a result has no place")
    for (key, name), place in plan.places.items():
        require(place.length <= _MOST_CELLS and place.sheet in sheets, f"{name} lies outside its sheet")
        quantity = plan.parts[key].spec.quantities.get(name) if key in plan.parts else None
        if quantity is None or not (quantity.expr is not None or quantity.is_public):
            continue
        cells = (sheets[place.sheet].get(place.position(index)) for index in range(place.length))
        if quantity.expr is not None:
            require(place.length == (plan.parts[key].periods if quantity.is_row else 1), f"{name} is cut short")
        elif quantity.kind is Kind.CONSTANT and plan.parts[key] in plan.scenarios:
            entries = len(quantity.declared.keys) if isinstance(quantity.declared, Table) else 1
            are_fixed = all(cell and cell.role is Role.FIXED and cell.slot and cell.slot.name == name for cell in cells)
            require(are_fixed and place.length == entries, f"the constant {name} is not held to its value")
        elif quantity.kind is Kind.INPUT:
            require(place.length == 1 or isinstance(quantity.declared, Yearly), f"{name} is no list")
            for index, cell in enumerate(cells):
                is_typed = cell and cell.role in (Role.INPUT, Role.LINKED_INPUT)
                require(cell and is_typed and cell.slot == Slot(key, name, index), f"{name} has no cell")
