"""Lists of lines as a case gives them, turned into the flat inputs of a model that has those lines."""

import json
import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

from modelgen.cases.case import BASE, Case, default_of
from modelgen.cases.input_names import input_name, sizes_of
from modelgen.cases.settings import line_name
from modelgen.errors import ModelgenError
from modelgen.language.parts import line_key
from modelgen.limits import MAX_LINES

Typed = Mapping[str, Mapping[str, object]]
"""For each scenario, its inputs as they were typed."""
Entries = dict[str, dict[str, object]]
"""For each line's name, its inputs."""


def with_flat_lines(case: Case, typed: Typed, place: str) -> tuple[Case, Typed]:
    """The case with every line that is named, and the typed inputs with one entry for each input of a line.

    A whole list replaces the one before it. All scenarios share their lines, so one that leaves a line out has it
    at size 0.
    """
    flat = {scenario: dict(inputs) for scenario, inputs in typed.items()}
    for name in case.spec.lines:
        for scenario, inputs in flat.items():
            raw = inputs.pop(name, None)
            where = f"{place}{name}" if scenario == BASE else f"{place}{scenario}.{name}"
            if isinstance(raw, Mapping) and not isinstance(raw.get("name"), str):
                inputs.update(_dotted(name, raw))
            elif raw is not None:
                case = _replaced(case, name, scenario, _entries(raw, where), flat, where)
    return case, flat


def _dotted(start: str, table: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    """TOML makes tables of other_costs.land_lease.amount = 5."""
    for line, fields in table.items():
        if isinstance(fields, Mapping):
            yield from ((f"{start}[{line}].{field}", value) for field, value in fields.items())
        else:
            yield f"{start}[{line}]", fields


def _entries(raw: Any, place: str) -> Entries:
    lines = _parsed(raw) if isinstance(raw, str) else [raw] if isinstance(raw, Mapping) else raw
    if not isinstance(lines, list | tuple) or not all(isinstance(line, Mapping) for line in lines):
        raise ModelgenError(f'{place} must be a list of lines, such as [{{ name = "Land lease", amount = 2000 }}].')
    entries: Entries = {}
    names: dict[str, str] = {}
    for number, line in enumerate(lines, 1):
        name = line_name(line.get("name"), f"{place}, line {number}")
        if (key := line_key(name)) in names:
            raise ModelgenError(f'{place} has the lines "{names[key]}" and "{name}". Give them names that differ more.')
        names[key], entries[name] = name, {str(field): value for field, value in line.items() if field != "name"}
    return entries


def _parsed(text: str) -> object:
    """A list as `--set` or a table's cell gives it, in TOML or JSON; None if it is neither."""
    if text.strip().casefold() in ("", "none"):
        return []
    try:
        lines = tomllib.loads(f"lines = {text}")["lines"]
    except (ValueError, RecursionError):
        try:
            lines = json.loads(text)
        except (ValueError, RecursionError):
            return None
    return [lines] if isinstance(lines, Mapping) else lines


def _replaced(
    case: Case, name: str, scenario: str, entries: Entries, flat: dict[str, dict[str, object]], place: str
) -> Case:
    """Gives one scenario this list, and puts the inputs of its lines into `flat`."""
    listed = {f"{name}.{line_key(line)}": line for line in entries}
    before = {line.key: line.name for line in case.spec.lines[name]}
    if scenario == BASE:
        changed = {key.rpartition(".")[0] for overrides in case.scenarios.values() for key in overrides}
        names = listed | {key: line for key, line in before.items() if key in changed and key not in listed}
        dropped = before.keys() - (names.keys() - listed.keys())
        case = case._replace(given={key: v for key, v in case.given.items() if key.rpartition(".")[0] not in dropped})
    else:
        names = before | {key: line for key, line in listed.items() if key not in before}
    if len(names) > MAX_LINES:
        raise ModelgenError(f"{place} has {len(names):,} lines, past the limit of {MAX_LINES}. Add some together.")
    case = case._replace(source=case.source.with_lines(name, tuple(names.values())))

    # A line's input that is set by its own name, however it is spelt, outranks the list.
    for one in {BASE, scenario}:
        respelt = {input_name(case.spec, key): value for key, value in flat[one].items()}
        flat[one].clear()
        flat[one].update(respelt)
    own, base, inputs = flat[scenario], flat[BASE], case.spec.inputs
    for line in case.spec.lines[name]:
        left_out = dict.fromkeys(sizes_of(case.spec, line), 0)
        if line.key not in listed:
            own.update(left_out | own)
            continue
        given = {f"{line.key}.{field}": value for field, value in entries[listed[line.key]].items()}
        fields = {key: declared for key, declared in inputs.items() if key.startswith(f"{line.key}.")}
        lacking = [key for key, declared in fields.items() if declared.required and key not in given]
        if lacking and given.keys() <= fields.keys():  # otherwise the misspelt name is reported
            raise ModelgenError(f'{place}: the line "{line.name}" has no {lacking[0].rpartition(".")[2]}. Add it.')
        if scenario != BASE and line.key not in before:
            needed = {key: value for key, value in given.items() if key in fields and fields[key].required}
            base.update(needed | left_out | base)
        elif scenario != BASE:
            # What the base sets for this line, and this list doesn't, is off here.
            off = {key: default_of(fields[key]) for key in (*case.given, *base) if key in fields}
            case = case._replace(scenarios={**case.scenarios, scenario: {**case.scenarios.get(scenario, {}), **off}})
        own.update(given | own)
    return case
