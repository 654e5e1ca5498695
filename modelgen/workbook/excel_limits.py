"""Excel's rules for names and formulas. Other engines let a workbook break them; Excel refuses or misreads it."""

import re
from collections.abc import Iterable

from modelgen.errors import ModelError
from modelgen.language.inputs import Choice
from modelgen.language.spec import Quantity, Spec
from modelgen.language.strictness import DEEPEST_NEST, MOST_ARGUMENTS

LONGEST_FORMULA, LONGEST_NAME = 8192, 250
_QUOTED = re.compile(r'"[^"]*"|\'[^\']*\'')
_BRACKETS = re.compile(r"\w?\(|[),]")
# What a drop-down takes for a formula or a switch.
_NOT_KEPT_AS_TEXT = re.compile(r"[=+'].*|true|false", re.IGNORECASE)


def require_names_fit(spec: Spec) -> None:
    """Each input and result gets a defined name, and each choice a drop-down."""
    _require_distinct(spec, spec.inputs)
    _require_distinct(spec, spec.results)
    for name, declared in spec.inputs.items():
        if isinstance(declared, Choice) and (problem := _problem_with(declared.options)):
            raise ModelError(f"{declared.where}: {name} {problem}")


def require_formula_fits(formula: str, quantity: Quantity) -> None:
    if problem := _excess_of(formula):
        named = quantity.name if quantity.is_public else f'"{quantity.label}"'
        raise ModelError(f"{quantity.declared.where}: {named} makes a formula {problem}")


def _require_distinct(spec: Spec, names: Iterable[str]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        where = spec[name].declared.where
        if len(name) > LONGEST_NAME:
            raise ModelError(f"{where}: {name[:40]}… is too long for a name in Excel. Keep to {LONGEST_NAME} letters.")
        if (other := seen.setdefault(name.casefold(), name)) != name:
            raise ModelError(f"{where}: {other} and {name} are one name to Excel, which ignores case. Rename one.")


def _problem_with(options: Iterable[object]) -> str | None:
    seen: dict[str, str] = {}
    for option in options:
        if not isinstance(option, str) or not option.strip():
            return f"has the option {option!r}. Give each option as a word in quotes."
        if _NOT_KEPT_AS_TEXT.fullmatch(option.strip()):
            return (
                f'has the option "{option}", which a spreadsheet would not keep as text once it is picked. '
                f'Put a word before it, as in "option {option}", or use a Switch.'
            )
        if (other := seen.setdefault(option.casefold(), option)) != option:
            return f'has the options "{other}" and "{option}", which are equal to a spreadsheet. Reword one.'
    return None


def _excess_of(formula: str) -> str | None:
    if len(formula) > LONGEST_FORMULA:
        return "too long for Excel. Split it into rows."
    bare = _QUOTED.sub("", formula)
    if re.search(r"\bINF\b", bare):
        return "with an infinite number, which no cell can hold. Use a large one, or an optional input."
    if bare.count("(") <= DEEPEST_NEST and bare.count(",") < MOST_ARGUMENTS:
        return None
    open_brackets: list[tuple[int, int]] = [(0, 0)]  # the depth in functions, and the commas so far
    for token in _BRACKETS.findall(bare):
        depth, commas = open_brackets[-1]
        if token == ")":
            open_brackets.pop()
        elif token == ",":
            open_brackets[-1] = depth, commas + 1
        else:
            open_brackets.append((depth + (len(token) > 1), 0))
        if open_brackets[-1][0] > DEEPEST_NEST:
            return f"nested deeper than Excel's {DEEPEST_NEST} functions. Split it into rows, or use a Table."
        if open_brackets[-1][1] >= MOST_ARGUMENTS:
            return f"with more than Excel's {MOST_ARGUMENTS} arguments to a function. Split it into rows."
    return None
