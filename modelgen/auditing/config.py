"""The audit's config file: which rules run, which findings are accepted, and what fails a CI job."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from modelgen import limits
from modelgen.auditing.report import SEVERITIES
from modelgen.auditing.rule import Fault, Rule, all_rules
from modelgen.errors import ModelgenError, did_you_mean
from modelgen.files import read_bytes
from modelgen.findings import Severity
from modelgen.reader import Area

# Rules that an extra check reports under.
_CHECK_RULES = ("departs-from-model", "flex")


class Acceptance(NamedTuple):
    """An empty `sheet` or `cells` stands for any."""

    rule: str
    file: str
    sheet: str
    cells: tuple[Area, ...]

    def covers(self, path: Path, rule: str, fault: Fault) -> bool:
        sheet = fault.cells[0][0] if fault.cells else fault.sheet
        named = path.name == self.file or fnmatchcase(path.name, self.file)
        if rule != self.rule or not named or self.sheet not in ("", sheet):
            return False
        inside = (any(area.holds(("", *key[1:])) for area in self.cells) for key in fault.cells)
        return not self.cells or (bool(fault.cells) and all(inside))


@dataclass(frozen=True)
class Config:
    """An empty `rules` means all."""

    rules: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    fail_on: Severity = "error"
    accept: tuple[Acceptance, ...] = ()

    def chosen_rules(self) -> list[Rule]:
        return [rule for rule in all_rules() if rule.id not in self.ignore and rule.id in (self.rules or (rule.id,))]

    def overridden(self, rules: tuple[str, ...], ignore: tuple[str, ...]) -> "Config":
        _check_rules("rules", (*rules, *ignore))
        return replace(self, rules=rules or self.rules, ignore=(*self.ignore, *ignore))


def read_config(path: Path) -> Config:
    import tomllib

    try:
        table = tomllib.loads(read_bytes(path, limits.MAX_CASE_FILE_BYTES).decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise ModelgenError(f"{path} is not TOML in UTF-8: {error}. Mend it and try again.") from None
    _check_keys(str(path), table, ("rules", "ignore", "fail_on", "accept"))
    fail_on, entries = table.get("fail_on", "error"), table.get("accept", [])
    if fail_on not in SEVERITIES:
        raise ModelgenError(f'{path}: fail_on is {fail_on!r}. Write "error", "warning" or "info".')
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise ModelgenError(f"{path}: accept must be a list of tables. Start each with [[accept]].")
    rules, ignore = (_texts(f"{path}: {key}", table.get(key, [])) for key in ("rules", "ignore"))
    _check_rules(str(path), (*rules, *ignore))
    accept = tuple(_acceptance(f"{path}: accept {number}", entry) for number, entry in enumerate(entries, 1))
    return Config(rules, ignore, fail_on, accept)


def _acceptance(place: str, entry: Mapping[str, Any]) -> Acceptance:
    _check_keys(place, entry, ("rule", "file", "sheet", "cells", "reason"))
    for key in ("rule", "file", "sheet"):
        if not isinstance(entry.get(key, None if key == "rule" else ""), str):
            raise ModelgenError(f'{place} needs its {key} as text. Write {key} = "...".')
    _check_rules(place, (entry["rule"],))
    try:
        cells = tuple(Area.parse("", text) for text in _texts(f"{place}: cells", entry.get("cells", [])))
    except ValueError as error:
        raise ModelgenError(f'{place}: {error}. Write cells = ["K12", "C5:C9"], and the sheet apart.') from None
    return Acceptance(entry["rule"], entry.get("file", "*"), entry.get("sheet", ""), cells)


def _texts(place: str, value: object) -> tuple[str, ...]:
    items = [value] if isinstance(value, str) else value
    if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
        raise ModelgenError(f'{place} is {value!r}. Write a list of texts, such as ["one", "other"].')
    return tuple(items)


def _check_keys(place: str, table: Mapping[str, Any], known: tuple[str, ...]) -> None:
    for key in table:
        if key not in known:
            raise ModelgenError(f'{place}: "{key}" is no setting.{did_you_mean(key, known)} Use {", ".join(known)}.')


def _check_rules(place: str, names: tuple[str, ...]) -> None:
    known = [*(rule.id for rule in all_rules()), *_CHECK_RULES]
    for name in names:
        if name not in known:
            raise ModelgenError(f'{place}: "{name}" is no rule.{did_you_mean(name, known)} Use {", ".join(known)}.')
