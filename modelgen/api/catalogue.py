"""What there is: the models and templates, and what a model takes and gives."""

import os
from contextlib import suppress
from dataclasses import asdict, dataclass
from inspect import cleandoc
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelgen.cases.case_writing import case_text
from modelgen.cases.model_files import ModelFile, ModelSource, find_model
from modelgen.cases.templates import template_paths
from modelgen.cases.values import limits_in_words
from modelgen.errors import ModelgenError, did_you_mean, listed
from modelgen.files import write_atomically
from modelgen.language.compiler import CONDITION_KINDS, compile_model
from modelgen.language.inputs import Choice, Input, InputValue, Switch, Yearly
from modelgen.language.model import Model
from modelgen.language.spec import Quantity
from modelgen.models import model_names
from modelgen.runs.loading import is_workbook, load_case, read_case
from modelgen.workbook.record.specs import CarriedModel, conventions_of

if TYPE_CHECKING:
    from pandas import DataFrame

_ANY_CURRENCY = "money"


@dataclass(frozen=True)
class Template:
    name: str
    model: str
    title: str
    scenarios: tuple[str, ...]


@dataclass(frozen=True)
class Catalogue:
    """`models` maps each built-in model's name to what it is."""

    models: dict[str, str]
    templates: tuple[Template, ...]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def to_frame(self) -> "DataFrame":
        """The templates."""
        from pandas import DataFrame

        return DataFrame(map(asdict, self.templates)).set_index("name")

    def _repr_html_(self) -> str:
        return self.to_frame().to_html()


@dataclass(frozen=True)
class Item:
    """An input, row or result. `takes`, `required` and `default` concern inputs alone."""

    name: str
    label: str
    unit: str
    note: str
    takes: str = ""
    required: bool = False
    default: InputValue = None


@dataclass(frozen=True)
class Description:
    model: str
    summary: str
    inputs: tuple[Item, ...]
    rows: tuple[Item, ...]
    results: tuple[Item, ...]
    checks: tuple[str, ...]
    conventions: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def to_frame(self) -> "DataFrame":
        """The inputs, rows and results, one a line."""
        from pandas import DataFrame

        kinds = {"input": self.inputs, "row": self.rows, "result": self.results}
        return DataFrame([{"kind": kind, **asdict(item)} for kind, items in kinds.items() for item in items])

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(index=False)


def catalogue() -> Catalogue:
    """The built-in models and templates."""
    cases = [load_case(name) for name in template_paths()]
    return Catalogue(
        {name: _summary(ModelSource(name).load()) for name in model_names()},
        tuple(Template(case.name, case.model, case.title, tuple(case.scenarios)) for case in cases),
    )


def describe(model: str | os.PathLike[str] | type[Model]) -> Description:
    """A model's inputs, rows, results, checks and conventions. Any case stands for its model."""
    model = os.fspath(model) if isinstance(model, os.PathLike) else model
    is_case = isinstance(model, str) and (model in template_paths() or model.endswith(".toml") or is_workbook(model))
    source = read_case(model).source if is_case and model not in model_names() else find_model(model)
    spec = compile_model(source.load())
    return Description(
        source.name,
        _summary(spec.model),
        tuple(map(_input_item, spec.inputs.values())),
        tuple(_item(name, quantity) for name, quantity in spec.rows.items()),
        tuple(_item(name, quantity) for name, quantity in spec.results.items()),
        tuple(check.label for check in spec.of_kind(*CONDITION_KINDS)),
        tuple(conventions_of(spec.model)),
    )


def new(
    template: str | os.PathLike[str], path: str | os.PathLike[str], *, force: bool = False, model: str | None = None
) -> Path:
    """Writes a case file of your own: a template with its comments, or a workbook's inputs as they now stand.

    For a workbook of your own model, `model` says where its code is.
    """
    write_case_file(template, Path(path), force=force, model=model)
    return Path(path)


def write_case_file(source: str | os.PathLike[str], path: Path, *, force: bool, model: str | None) -> tuple[str, ...]:
    """Returns the warnings about a workbook, which are also comments in the file."""
    if is_workbook(path):
        raise ModelgenError(f"{path} is a workbook's name. Name the case file to write, such as {path.stem}.toml.")
    if is_workbook(source):
        content, warnings = _case_file_of(Path(source), path.parent, model)
    else:
        content, warnings = _template_named(str(source)).read_bytes(), ()
    if os.path.lexists(path) and not force:
        raise ModelgenError(f"{path} exists already. Choose another name, or replace it with --force.")
    write_atomically(path, content)
    return warnings


def _template_named(name: str) -> Path:
    templates = template_paths()
    if name in templates:
        return templates[name]
    if name in model_names():
        own = [f'"{template.name}"' for template in catalogue().templates if template.model == name]
        raise ModelgenError(f'"{name}" is a model, and not a template. Start from {listed(own, "or")}.')
    hint = did_you_mean(name, templates) or " `modelgen list` shows the templates."
    raise ModelgenError(f'There is no template "{name}".{hint}')


def _case_file_of(workbook: Path, folder: Path, model: str | None) -> tuple[bytes, tuple[str, ...]]:
    case = read_case(workbook, {"model": model} if model else None)
    named, warnings, origin = case.model, case.warnings, case.source.origin
    if isinstance(origin, CarriedModel):
        runs = f"Using the case file runs the code of {named}. Put a copy that you trust beside it."
        warnings = (*warnings, runs)
    elif isinstance(origin, ModelFile):
        file = Path(origin.path).resolve()
        with suppress(ValueError):  # on Windows, another drive has no relative path
            file = Path(os.path.relpath(file, folder.resolve()))
        named = f"{file.as_posix()}:{origin.class_name}"
    return case_text(case, named, [f"The inputs and scenarios of {workbook.name}.", *warnings]).encode(), warnings


def _summary(model: type[Model]) -> str:
    return " ".join(cleandoc(model.__doc__ or "").partition("\n\n")[0].split())


def _item(name: str, quantity: Quantity) -> Item:
    note = quantity.declared.note if name == quantity.name else f"The same as {quantity.name}"
    return Item(name, quantity.label, quantity.unit.shown(_ANY_CURRENCY), note)


def _input_item(declared: Input) -> Item:
    if isinstance(declared, Switch | Choice):
        takes = listed(list(declared.options) if isinstance(declared, Choice) else ["true", "false"], "or")
    else:
        kinds = ["a list"] * isinstance(declared, Yearly) + ["whole"] * declared.unit.whole
        takes = ", ".join(filter(None, [*kinds, limits_in_words(declared.unit, declared.limits)]))
    needed = f"Needed with {listed(list(declared.needed_with), 'or')}" if declared.needed_with else ""
    note, unit = ". ".join(filter(None, [declared.note, needed])), declared.unit.shown(_ANY_CURRENCY)
    return Item(declared.name, declared.label, unit, note, takes, declared.required, declared.default)


def default_in_words(item: Item) -> str:
    if item.default in (None, ()):
        return "required" if item.required else "empty"
    return f"{item.default:g}" if type(item.default) is float else str(item.default).lower()
