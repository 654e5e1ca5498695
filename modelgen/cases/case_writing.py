"""A case as the text of a case file."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date

from modelgen.cases.case import Case, Inputs, default_of
from modelgen.cases.case_file import FORMAT_VERSION
from modelgen.cases.input_names import list_of
from modelgen.cases.settings import SETTINGS
from modelgen.cases.toml_text import toml_key, toml_lines, toml_value
from modelgen.cases.values import read_input
from modelgen.errors import ModelgenError
from modelgen.language.dates import iso
from modelgen.language.figures import LARGE_UNITS, Grouping
from modelgen.language.inputs import Input, InputValue

_COMMENT_COLUMN = 40
# "2.625 crore" is easier to read than its digits, and "2.6250013 crore" is not.
_MOST_DECIMALS_IN_WORDS = 4


def case_text(case: Case, model: str, remarks: Iterable[str] = ()) -> str:
    """A case file that gives this case. `model` is how the file names its model; `remarks` head it as comments."""
    settings, studies = split_settings(settings_text(case))
    lines = [*map(_comment, remarks), ""]
    lines += [*toml_lines({"format": FORMAT_VERSION, "model": model, "title": case.title}), *settings]
    lines += ["", "[inputs]", *_base_inputs(case)]
    for list_name, entries in case.spec.lines.items():
        for entry in entries:
            own = {name: value for name, value in case.given.items() if name.startswith(f"{entry.key}.")}
            lines += ["", f"[[inputs.{list_name}]]", f"name = {toml_value(entry.name)}"]
            lines += (_input_line(case, name, value, name.rpartition(".")[2]) for name, value in own.items())
    for scenario, overrides in case.scenarios.items():
        lines += ["", f"[scenarios.{toml_key(scenario)}]", *_overrides(case, overrides)]
    lines += (f"\n{line}" if line.startswith("[") else line for line in studies)
    return "\n".join(lines).lstrip() + "\n"


def settings_text(case: Case) -> str:
    """The case's settings, and then its study tables. The title is left out, since each row of a batch has its own."""
    chosen = {
        key: value
        for key in SETTINGS
        if key != "title" and (value := getattr(case, key)) != Case._field_defaults.get(key)
    }
    return "\n".join(toml_lines({**chosen, **case.studies}))


def split_settings(text: str) -> tuple[list[str], list[str]]:
    """The lines of `settings_text`: the settings, and the study tables."""
    lines = text.splitlines()
    first_table = next((index for index, line in enumerate(lines) if line.startswith("[")), len(lines))
    return lines[:first_table], lines[first_table:]


def as_typed(declared: Input, value: InputValue, grouping: Grouping | None = None) -> object:
    """A value as a person would write it, such as "15%", wherever that reads back as exactly the same value.

    With a `grouping`, large amounts are in its words, such as "225 crore".
    """
    if isinstance(value, tuple):
        return [_figure_as_typed(declared, entry, grouping, (entry,)) for entry in value]
    if isinstance(value, bool | str | None):
        return "none" if value is None else value
    return (
        date.fromisoformat(iso(value)) if declared.unit.is_date else _figure_as_typed(declared, value, grouping, value)
    )


def _figure_as_typed(declared: Input, number: float, grouping: Grouping | None, meant: InputValue) -> float | str:
    if declared.unit.percent and abs(number) >= 1:  # as a bare number it would be taken for a slip
        return f"{number * 100:.15g}%"
    words = [f"{number * 100:.12g}%"] if declared.unit.percent and number else []
    is_large = declared.unit.grouped and declared.unit.label != "kW"  # nobody says a lakh of kilowatts
    for size, name in LARGE_UNITS[grouping][::-1] if grouping and is_large else ():
        words += [f"{round(number / size, _MOST_DECIMALS_IN_WORDS):.12g} {name}"] * (abs(number) >= size)
    for text in words:
        with suppress(ModelgenError):
            if read_input(declared, [text] if isinstance(meant, tuple) else text, "") == meant:
                return text
    return number


def _base_inputs(case: Case) -> Iterator[str]:
    """By section. An input that is left at its default is shown as a comment."""
    spec, sections = case.spec, dict[str, list[str]]()
    for name, declared in spec.inputs.items():
        if list_of(spec, name) is None:
            line = _input_line(case, name, case.given.get(name, default_of(declared)), name, name not in case.given)
            sections.setdefault(spec[name].section, []).append(line)
    for number, (title, lines) in enumerate(sections.items()):
        yield from [""] * (number > 0) + [_comment(title)] * bool(title) + lines


def _overrides(case: Case, overrides: Inputs) -> Iterator[str]:
    return (_input_line(case, name, value, name) for name, value in overrides.items())


def _input_line(case: Case, name: str, value: InputValue, key: str, is_off: bool = False) -> str:
    quantity, declared = case.spec[name], case.spec.inputs[name]
    setting = f"{'# ' * is_off}{toml_key(key)} = {toml_value(as_typed(declared, value, case.grouping))}"
    return f"{setting:<{_COMMENT_COLUMN}}  {_comment(quantity.label)}"


def _comment(words: str) -> str:
    """A line break in a label must not end the comment."""
    return "# " + "".join(character if character.isprintable() else " " for character in words)
