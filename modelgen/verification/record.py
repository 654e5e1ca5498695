"""What a workbook says of itself on its About sheet: its model, scenarios and timeline."""

from typing import NoReturn

from modelgen.cases.model_files import ModelSource, find_model
from modelgen.errors import ModelgenError
from modelgen.language.figures import LARGE_UNITS
from modelgen.language.model import Model
from modelgen.limits import MAX_PERIODS, MAX_SCENARIOS
from modelgen.models import model_names
from modelgen.reader import Book, Value, parse_reference
from modelgen.workbook.shape import FORMAT_VERSION, Shape
from modelgen.workbook.sheets.about import NAME_PREFIX


def recorded_shape(book: Book, model: str | type[Model] | None) -> Shape:
    """Only the caller's `model` is ever loaded as code, never the one that the workbook names."""
    if book.defined_name(NAME_PREFIX + "model") is None:
        raise ModelgenError(
            f"{book.name} was not built by modelgen, so there is no model to verify it against. Use `modelgen audit`."
        )
    version = _number(book, "format")
    if version > FORMAT_VERSION:
        raise ModelgenError(
            f"{book.name} has format {version}, and this modelgen reads up to {FORMAT_VERSION}. Upgrade modelgen."
        )
    source = _source(book, str(_single(book, "model")), model)
    rows = zip(_cells(book, "scenarios"), _cells(book, "overrides"), strict=False)
    scenarios = tuple((str(name), tuple(str(inputs).split(", "))) for name, inputs in rows if name and inputs)
    periods, named_grouping = _number(book, "periods"), _single(book, "grouping")
    grouping = next((grouping for grouping in LARGE_UNITS if grouping == named_grouping), None)
    if not 0 < len(scenarios) <= MAX_SCENARIOS:
        _damaged(book, "scenarios")
    if not 1 < periods <= MAX_PERIODS + 1 or grouping is None:
        _damaged(book, "grouping" if grouping is None else "periods")
    return Shape(source, scenarios, _number(book, "horizon"), periods, str(_single(book, "currency") or ""), grouping)


def has_other_rules(book: Book, shape: Shape) -> bool:
    """Whether the model has been changed since it built this workbook."""
    return _single(book, "fingerprint") != shape.spec.fingerprint()


def _source(book: Book, recorded: str, model: str | type[Model] | None) -> ModelSource:
    if recorded in model_names():
        return ModelSource(recorded)
    if ":" not in recorded:
        raise ModelgenError(
            f'{book.name} was built with the model "{recorded}", which this modelgen lacks. Upgrade it.'
        )
    if model is None:
        raise ModelgenError(
            f"{book.name} was built with {recorded}. modelgen runs no code because a workbook names it. "
            f"If you trust that file, name it yourself: --model {recorded}"
        )
    source = find_model(model)
    if source.name.rpartition(":")[2] != recorded.rpartition(":")[2]:
        raise ModelgenError(f"{book.name} was built with {recorded}, not {source.name}. Name that one with --model.")
    return source


def _cells(book: Book, name: str) -> list[Value]:
    defined = book.defined_name(NAME_PREFIX + name)
    reference = parse_reference(defined.formula.lstrip("=")) if defined else None
    if reference is None or reference.sheet not in book.sheets:
        _damaged(book, name)
    last = min(reference.bottom, reference.top + 10 * MAX_SCENARIOS)
    return [book.value(reference.sheet, row, reference.left) for row in range(reference.top, last + 1)]


def _single(book: Book, name: str) -> Value:
    return _cells(book, name)[0]


def _number(book: Book, name: str) -> int:
    value = _single(book, name)
    if not isinstance(value, float) or not value.is_integer():
        _damaged(book, name)
    return int(value)


def _damaged(book: Book, name: str) -> NoReturn:
    raise ModelgenError(
        f"{book.name}: the cell named {NAME_PREFIX}{name}, on About, has been changed or deleted. "
        "Restore it from a fresh build, or use `modelgen audit`."
    )
