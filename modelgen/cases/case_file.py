"""Reading a case from a template, a TOML file or a model class, with `extends` and overrides."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from modelgen.cases.case import BASE, Case, known_input, require_sound
from modelgen.cases.display import require_known_rivals
from modelgen.cases.input_names import list_of
from modelgen.cases.lines import with_flat_lines
from modelgen.cases.model_files import ModelSource, find_model
from modelgen.cases.settings import SETTINGS, read_setting, scenario_name
from modelgen.cases.templates import template_paths
from modelgen.cases.text import decode
from modelgen.cases.values import decimal_mark_among, placed, read_input
from modelgen.errors import ModelgenError, did_you_mean
from modelgen.files import read_bytes
from modelgen.language.inputs import InputValue
from modelgen.language.model import Model
from modelgen.limits import MAX_CASE_FILE_BYTES, MAX_SCENARIOS
from modelgen.models import model_names

CaseSource: TypeAlias = "str | os.PathLike[str] | Case | type[Model]"
Overrides: TypeAlias = Mapping[str, object] | None
Scenarios: TypeAlias = Mapping[str, Mapping[str, object]] | None

FORMAT_VERSION = 1
STUDY_TABLES = ("simulation", "sensitivity")
_KEYS = ("format", "model", "extends", "inherit_scenarios", *SETTINGS, "inputs", "scenarios", *STUDY_TABLES)
_MAX_ANCESTORS = 20
_BACKSLASH_ADVICE = (
    "Between double quotes, a backslash starts an escape. Write a path with forward slashes, as in "
    "\"../cases/base.toml\", or put the text in single quotes, as in '..\\cases\\base.toml'."
)
_CODE_FENCE = re.compile(r"^```\w*[ \t\r]*$", re.MULTILINE)
_AS_TYPED = str.maketrans("\u00a0“”„−", ' """-')


def load_case(case: CaseSource, overrides: Overrides = None) -> Case:
    """A case from a template's name, a file, or a model class whose inputs are all in `overrides`.

    `overrides` sets inputs of the base scenario, `scenario.input` for another scenario, and settings such as `title`.
    Under the key "scenarios" it may add scenarios, each with its own inputs.
    """
    case = read_case(case, overrides)
    require_sound(case)
    return case


def read_case(case: CaseSource, overrides: Overrides = None) -> Case:
    """Like `load_case`, for a case that may still lack inputs, as the base of a batch may."""
    if isinstance(case, type):
        source = find_model(case)
        name = source.name.rpartition(":")[2]
        case = Case(name, name, source, {}, {}, name)
    elif not isinstance(case, Case | str | os.PathLike):
        raise ModelgenError(
            f"The case is a {type(case).__name__} object. Give a template's name, a path, or a model's class."
        )
    elif not isinstance(case, Case):
        case = _read(*_locate(os.fspath(case), Path()), ())
    if overrides is not None and not hasattr(overrides, "items"):
        raise ModelgenError(f'{case.place}: give inputs by name, as in {{"discount_rate": "8%"}}.')
    case = _overridden(case, {} if overrides is None else overrides)
    if len(case.scenarios) + 1 > MAX_SCENARIOS:
        raise ModelgenError(
            f"{case.place} has {len(case.scenarios) + 1:,} scenarios, past the limit of {MAX_SCENARIOS}. "
            "Put them in a table and use `modelgen batch`."
        )
    require_known_rivals(case.rivals or (), (BASE, *case.scenarios), case.place)
    return case


def with_scenarios(overrides: Overrides, scenarios: Scenarios) -> Overrides:
    """The overrides that add these scenarios too."""
    return overrides if scenarios is None else {**(overrides or {}), "scenarios": scenarios}


def _locate(name: str, folder: Path) -> tuple[Path, str]:
    """The file, and what to call it in messages."""
    path, templates = folder / name, template_paths()
    if name in templates:
        return templates[name], name
    if path.suffix or os.path.exists(path):  # noqa: PTH110 (this one never raises)
        return path, str(path)
    if os.path.exists(f"{path}.toml"):  # noqa: PTH110
        return Path(f"{path}.toml"), f"{path}.toml"
    if name in model_names():
        raise ModelgenError(
            f'"{name}" is a model, and not a template. Write a case file with model = "{name}", or see `modelgen list`.'
        )
    hint = did_you_mean(name, templates) or " `modelgen list` shows the templates."
    raise ModelgenError(f'There is no template or case file "{name}".{hint}')


def _read(path: Path, place: str, descendants: tuple[Path, ...]) -> Case:
    content = _parse(path, place)
    if path.resolve() in descendants or len(descendants) > _MAX_ANCESTORS:
        raise ModelgenError(
            f"{place}: `extends` goes round in a circle, or on for over {_MAX_ANCESTORS} files. Cut it."
        )
    return _filled(_starting_point(content, path, place, (*descendants, path.resolve())), content, place)


def case_from(content: dict[str, Any], path: Path, place: str, source: ModelSource | None = None) -> Case:
    """The case of a file that holds `content`. With a `source`, that is its model."""
    if source is None:
        return _filled(_starting_point(content, path, place, (path.resolve(),)), content, place)
    return _filled(Case(path.stem, place, source, {}, {}, path.stem), content, place)


def _filled(case: Case, content: dict[str, Any], place: str) -> Case:
    inputs = dict(_table(content, "inputs", place))
    settings = {key: content[key] for key in SETTINGS if key in content}
    if "horizon" in inputs and "horizon" not in case.spec.inputs:
        settings["horizon"] = inputs.pop("horizon")
    typed: dict[str, Mapping[str, object]] = {BASE: inputs}
    for name in _table(content, "scenarios", place):
        typed[scenario_name(name, typed, place)] = _table(content["scenarios"], name, f"{place}: scenarios")
    if typed.keys() - {BASE, *case.scenarios}:  # the inherited rivals would leave the new scenarios out
        case = case._replace(rivals=None)
    case = _with_inputs(case, typed, f"{place}: ", in_file=True)
    studies = {**case.studies, **{key: _table(content, key, place) for key in STUDY_TABLES if key in content}}
    read = {key: read_setting(key, raw, f"{place}: {key}") for key, raw in settings.items()}
    return case._replace(studies=studies, **read)


def read_toml(path: Path, place: str) -> dict[str, Any]:
    text = decode(read_bytes(path, MAX_CASE_FILE_BYTES), place)
    try:
        return _load_toml(text)
    except (ValueError, RecursionError) as error:
        raise ModelgenError(f"{place} is not valid TOML: {error}.{_offending_line(text, str(error))}") from None


def _parse(path: Path, place: str) -> dict[str, Any]:
    content = read_toml(path, place)
    version = content.get("format", FORMAT_VERSION)
    version = int(version) if isinstance(version, str) and version.isdecimal() and len(version) < 9 else version
    if type(version) is not int or version < 1:
        raise ModelgenError(f"{place}: format is {version!r}. Write format = {FORMAT_VERSION}.")
    if version > FORMAT_VERSION:
        raise ModelgenError(
            f"{place} has format {version}, and this modelgen reads up to {FORMAT_VERSION}. Upgrade modelgen."
        )
    for key in content:
        if key not in _KEYS:
            hint = did_you_mean(key, _KEYS) or " If it is an input, put it below the line [inputs]."
            raise ModelgenError(f'{place}: "{key}" is not a setting of a case file.{hint}')
    return content


def _load_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        try:  # text pasted from a web page or a word processor
            return tomllib.loads(_CODE_FENCE.sub("", text).translate(_AS_TYPED))
        except tomllib.TOMLDecodeError:
            raise error from None


def _offending_line(text: str, message: str) -> str:
    number = message.rpartition("(at line ")[2].partition(",")[0]
    line = text.split("\n")[int(number) - 1].strip()[:80] if number.isdigit() else ""
    advice = 'Put anything but a plain number in straight quotes, as in "15%" or "225 Cr", and set each name once.'
    advice = _BACKSLASH_ADVICE if "\\" in line else advice
    return f" The line reads: {line}\n{advice}" if line else f" {advice}"


def _starting_point(content: dict[str, Any], path: Path, place: str, descendants: tuple[Path, ...]) -> Case:
    for key, kind in (("model", str), ("extends", str), ("inherit_scenarios", bool)):
        if key in content and not isinstance(content[key], kind):
            raise ModelgenError(f"{place}: {key} must be {'a name in quotes' if kind is str else 'true or false'}.")
        # "..\base.toml" is valid TOML, in which \b is a backspace.
        if isinstance(content.get(key), str) and any(character < " " for character in content[key]):
            raise ModelgenError(f"{place}: {key} is {content[key]!r}. {_BACKSLASH_ADVICE}")
    if "model" not in content and "extends" not in content:
        raise ModelgenError(f'{place} names no model. Start it with model = "wind-farm" or extends = "wind-farm".')
    with placed(place):
        source = find_model(_portable(content["model"]), path.parent) if "model" in content else None
        parent = (
            _read(*_locate(_portable(content["extends"]), path.parent), descendants) if "extends" in content else None
        )
    if parent is None:
        assert source is not None
        return Case(path.stem, place, source, {}, {}, path.stem)
    scenarios = parent.scenarios if content.get("inherit_scenarios", True) else {}
    rivals = parent.rivals if scenarios else None
    case = parent._replace(name=path.stem, place=place, scenarios=scenarios, rivals=rivals)
    if source is None:
        return case
    case = case._replace(source=source._replace(lines=parent.source.lines))
    # Another model may take the inherited inputs, but holds them to its own limits.
    inherited = {BASE: case.given, **case.scenarios}
    for inputs in inherited.values():
        for name, value in inputs.items():
            inherited_place = f"{place}: {name}, from {parent.place},"
            declared = known_input(case.spec, name, inherited_place)
            as_typed = f"{value * 100}%" if isinstance(value, float) and declared.unit.percent else value
            read_input(declared, as_typed, inherited_place, ".")
    return case


def _portable(path: str) -> str:
    """A case file written on Windows opens anywhere."""
    return path.replace("\\", "/")


def _table(content: Mapping[str, Any], key: str, place: str) -> dict[str, Any]:
    table = content.get(key, {})
    if not isinstance(table, dict):
        raise ModelgenError(
            f"{place}: {key} must be a table, such as [inputs] or [scenarios.low-risk], with lines below."
        )
    return table


def _overridden(case: Case, overrides: Mapping[str, object]) -> Case:
    typed: dict[str, dict[str, object]] = {BASE: {}}
    added = overrides.get("scenarios", {}) if "scenarios" not in case.spec.inputs else {}
    if not isinstance(added, Mapping) or not all(isinstance(inputs, Mapping) for inputs in added.values()):
        raise ModelgenError(f'{case.place}: give scenarios by name, as in {{"low-risk": {{"discount_rate": "8%"}}}}.')
    for name, inputs in added.items():
        typed[scenario_name(str(name), typed, case.place)] = {str(key): raw for key, raw in inputs.items()}
        case = case if name in case.scenarios else case._replace(rivals=None)
    scenarios = list(dict.fromkeys([BASE, *case.scenarios, *typed]))
    for key, raw in overrides.items():
        if raw is added:
            continue
        scenario, name = _split(str(key).removeprefix("inputs.").removeprefix("scenarios."), case, scenarios)
        if not scenario and name in SETTINGS and name not in case.spec.inputs:
            case = case._replace(**{name: read_setting(name, raw, f"{case.place}: {name}")})
            continue
        if scenario not in ("", *scenarios):
            hint = did_you_mean(scenario, [*scenarios, *case.spec.lines]) or " Add it to the case file first."
            raise ModelgenError(f'{case.place} has no scenario "{scenario}".{hint}')
        typed.setdefault(scenario or BASE, {})[name] = raw
    return _with_inputs(case, typed, f"{case.place}: the override ", in_file=False)


def _split(key: str, case: Case, scenarios: list[str]) -> tuple[str, str]:
    """The scenario, if one is named, and the input. Both a scenario's name and a line's input may hold dots."""
    for scenario in ("", *scenarios):
        start = f"{scenario}." if scenario else ""
        if key.startswith(start) and list_of(case.spec, key.removeprefix(start)):
            return scenario, key.removeprefix(start)
    scenario, _, name = key.rpartition(".")
    return scenario, name


def _with_inputs(case: Case, typed: Mapping[str, Mapping[str, object]], place: str, *, in_file: bool) -> Case:
    case, typed = with_flat_lines(case, typed, place)
    spec = case.spec
    entries = []
    for scenario, inputs in typed.items():
        table = ("inputs." if in_file else "") if scenario == BASE else f"{'scenarios.' * in_file}{scenario}."
        for name, raw in inputs.items():
            if in_file and scenario != BASE and isinstance(raw, Mapping) and name not in spec.inputs:
                raise ModelgenError(f'{place}a name with a dot needs quotes: [scenarios."{scenario}.{name}"].')
            entries.append((scenario, known_input(spec, name, place + table + name), raw, place + table + name))
    mark = decimal_mark_among([(declared, raw) for _, declared, raw, _ in entries], case.place)
    scenarios: dict[str, dict[str, InputValue]] = {BASE: dict(case.given)}
    scenarios |= {name: dict(case.scenarios.get(name, {})) for name in (*case.scenarios, *typed) if name != BASE}
    for scenario, declared, raw, full_place in entries:
        scenarios[scenario][declared.name] = read_input(declared, raw, full_place, mark)
    return case._replace(given=scenarios.pop(BASE), scenarios=scenarios)
