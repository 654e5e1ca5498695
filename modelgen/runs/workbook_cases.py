"""A workbook that modelgen built, as a case: its inputs, scenarios and settings as they now stand."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from modelgen.cases.case import BASE, Case, default_of
from modelgen.cases.case_file import STUDY_TABLES, case_from
from modelgen.cases.case_writing import as_typed, split_settings
from modelgen.cases.model_files import ModelSource
from modelgen.cases.settings import SETTINGS
from modelgen.errors import ModelgenError, counted
from modelgen.language.compiler import compile_model
from modelgen.language.inputs import InputValue
from modelgen.language.spec import Spec
from modelgen.reader import Key, open_workbook
from modelgen.reader.recalc import Values, load_engine
from modelgen.verification.checking import DEFAULT_ENGINE, SECOND_ENGINE
from modelgen.verification.labels import find_mislabelled
from modelgen.verification.origin import Origin
from modelgen.verification.planned_workbook import PlannedWorkbook
from modelgen.verification.stored import OwnModel, reading_stored
from modelgen.verification.typed_inputs import TypedInputs
from modelgen.workbook.named_cells import NamedCells
from modelgen.workbook.plan import Part, Role
from modelgen.workbook.record.reading import blaming_the_record
from modelgen.workbook.record.specs import CarriedModel
from modelgen.workbook.rendering import draft
from modelgen.workbook.shape import shape_of
from modelgen.workbook.values import TITLE

Inputs = dict[str, InputValue]


class WorkbookCase(NamedTuple):
    """`values` are the workbook's own, recalculated as it stands. `names` gives each scenario's name in the case."""

    case: Case
    workbook: PlannedWorkbook
    origin: Origin
    values: Values
    names: Mapping[str, str]


def read_workbook_case(path: Path, model: OwnModel = None) -> WorkbookCase:
    """The case has today's model, or else the user's model that the workbook carries."""
    with reading_stored(open_workbook(path), model) as (workbook, origin):
        _require_every_input(workbook)
        values, inputs = _recalculated(workbook)
        for finding in inputs.of_single_cells:
            if finding.severity == "error":
                raise ModelgenError(f"{path}: {finding.message}")
        names = _scenario_names(workbook, inputs)
        scenarios = {names[part.title]: _own_inputs(workbook, inputs, part) for part in workbook.plan.scenarios}
        settings = _settings(workbook, names)
        warnings = (*_warnings(workbook, origin), *(finding.message for finding in inputs.of_single_cells))
    spec = compile_model(origin.source.load())
    base = _without_defaults(spec, scenarios.pop(BASE), scenarios)
    typed = {"inputs": _typed(spec, base), "scenarios": {name: _typed(spec, own) for name, own in scenarios.items()}}
    if isinstance(origin.source.origin, CarriedModel):
        _try_out(settings | typed, path, origin.source)
    case = case_from(settings | typed, path, str(path), origin.source)
    case = with_room_to(case, case.horizon)._replace(warnings=tuple(f"{path}: {warning}" for warning in warnings))
    return WorkbookCase(case, workbook, origin, values, names)


def with_room_to(case: Case, horizon: int | None) -> Case:
    """The case with that horizon if it is beyond the usual one. The inputs may have outgrown it since."""
    usual = case._replace(horizon=None)
    return case._replace(horizon=horizon) if horizon and horizon > shape_of(usual).horizon else usual


def description_key(workbook: PlannedWorkbook) -> Key | None:
    """The cell below the title, which shows the model's own description if the case has none."""
    sheet, model = workbook.plan.sheets[0], workbook.plan.base.spec.model
    shown = workbook.plan.shape.description or (model.__doc__ or "").strip().partition("\n")[0]
    found = (at for at, cell in sheet.cells.items() if cell.role is Role.TEXT and cell.value == shown)
    return next((workbook.placement.key(sheet.name, position) for position in found), None)


def _try_out(content: dict[str, Any], path: Path, carried: ModelSource) -> None:
    """A carried model has not been through the compiler, which would have found a chart of no row, or the like."""
    with blaming_the_record(str(path)), suppress(ModelgenError):  # an override may yet mend a bad input
        draft(case_from(content, path, str(path), carried))


def _require_every_input(workbook: PlannedWorkbook) -> None:
    for finding in find_mislabelled(workbook):
        raise ModelgenError(f"{workbook.book.name}: {finding.message}")
    for damage in workbook.damages.deleted:
        slot, is_typed = damage.cell.slot, damage.cell.role in (Role.INPUT, Role.LINKED_INPUT)
        if slot and is_typed and slot.name in workbook.plan.parts[slot.part].spec.inputs:
            raise ModelgenError(
                f'{workbook.book.name}: the input "{workbook.label(damage.cell)}" can\'t be found on '
                f"{damage.sheet}. Its row or column has been deleted or moved: undo that."
            )


def _recalculated(workbook: PlannedWorkbook) -> tuple[Values, TypedInputs]:
    """An input may hold a formula, and a program that edited the file may have saved no value for it."""
    plan = workbook.plan
    results = (workbook.key_of(part, one.name) for part in plan.scenarios for one in part.spec.results.values())
    wanted = list(dict.fromkeys([*workbook.input_keys(), *filter(None, results)]))
    for engine in (DEFAULT_ENGINE, SECOND_ENGINE):
        values = next(load_engine(engine).recalculate(workbook.book, only=wanted))
        if not (inputs := TypedInputs(workbook, values)).has_error_value:
            break
    return values, inputs


def _scenario_names(workbook: PlannedWorkbook, inputs: TypedInputs) -> dict[str, str]:
    """The heads of the columns on Inputs. If one is empty or repeats another, all keep their first names."""
    base, *others = workbook.plan.scenarios
    names = {base.title: BASE} | {part.title: inputs.name_of(part) for part in others}
    are_usable = len(set(names.values())) == len(names) and all(name.strip() for name in names.values())
    return names if are_usable else {base.title: BASE} | {part.title: part.title for part in others}


def _own_inputs(workbook: PlannedWorkbook, inputs: TypedInputs, part: Part) -> Inputs:
    return {name: value for name, value in inputs.values_of(part).items() if workbook.has_own_value(part, name)}


def _without_defaults(spec: Spec, base: Inputs, scenarios: Mapping[str, Inputs]) -> Inputs:
    """An input left at its default counts as not given, so that turning on what needs it still asks for it."""

    def is_set(name: str, inputs: Inputs) -> bool:
        return name in inputs and (name not in spec.inputs or inputs[name] != default_of(spec.inputs[name]))

    def is_needed(name: str) -> bool:
        causes = spec.inputs[name].needed_with
        return any(is_set(cause, inputs) for cause in causes for inputs in (base, *scenarios.values()))

    return {name: value for name, value in base.items() if is_set(name, base) or is_needed(name)}


def _typed(spec: Spec, inputs: Inputs) -> dict[str, object]:
    return {
        name: as_typed(spec.inputs[name], value) if name in spec.inputs else value for name, value in inputs.items()
    }


def _settings(workbook: PlannedWorkbook, names: Mapping[str, str]) -> dict[str, Any]:
    shape, book = workbook.plan.shape, workbook.book
    recorded = tomllib.loads("\n".join(split_settings(shape.settings)[0]))
    settings = {key: recorded[key] for key in SETTINGS if key in recorded}
    settings |= {"currency": shape.currency, "grouping": shape.grouping}
    if "rivals" in settings:
        settings["rivals"] = [names.get(name, name) for name in settings["rivals"]]
    for key, cell in workbook.cells.items():
        if cell.slot == TITLE and cell.formula is None and isinstance(title := book.value(*key), str):
            settings.setdefault("title", title)
    if (at := description_key(workbook)) and isinstance(description := book.value(*at), str):
        is_the_models = (workbook.plan.base.spec.model.__doc__ or "").strip().partition("\n")[0] == description
        settings["description"] = "" if is_the_models else description
    return settings | _study_tables(NamedCells(book))


def _study_tables(about: NamedCells) -> dict[str, Any]:
    area = about.area("studies")
    if area is None:
        return {}
    place = f"{about.book.name}: the study settings in {area.sheet}!A{area.top}:A{area.bottom}"
    try:
        tables = tomllib.loads("\n".join(str(line or "") for line in about.column("studies")))
    except (ValueError, RecursionError) as error:
        raise ModelgenError(f"{place} are not valid TOML: {error}. Write them as in a case file.") from None
    for key in tables.keys() - set(STUDY_TABLES):
        raise ModelgenError(f'{place} hold "{key}". Put each setting below [simulation] or [sensitivity].')
    return tables


def _warnings(workbook: PlannedWorkbook, origin: Origin) -> Iterator[str]:
    deleted, _, harmful = workbook.damages
    if harmful or deleted:
        first = harmful[0] if harmful else deleted[0]
        where = workbook.describe(first.key, first.cell) if first.key else f"{first.sheet} ({first.cell.label})"
        count = len(harmful) + len(deleted)
        yield (
            f"its formulas have been altered in {counted(count, 'cell')}, {'first ' * (count > 1)}at {where}. These "
            "figures follow the model and not those cells, so the workbook may show others. See `modelgen verify`."
        )
    yield from (finding.message for finding in origin.findings)
    if origin.basis == "carried" and not origin.findings:
        yield f"its model, {origin.source.name}, is run as the workbook carries it. No code has confirmed it."
    for words in origin.corrections:
        yield f"today's model is used, which has been corrected since this was built: {words}"
