"""Telling whether two recorded models are the same model."""

from collections import Counter
from typing import Any

from modelgen.workbook.record.plain import from_data
from modelgen.workbook.record.specs import Data, digest_of

_WORKING = "_working_"
# Of a declaration, these bear on the results, and these repeat the name of a line.
_OF_THE_RULES = ("value", "keys", "values", "first", "options")
_WORDING = ("label", "note", "section", "needed_with")


def revision_digest(model: Data) -> str:
    """The SHA-256 by which a revision of a built-in model is listed. It covers rules, constants, limits and labels.

    It doesn't depend on the names of a list's lines, nor on whether there are two of them or twenty. So a revision
    has one digest for each way of having no line, one line or several in each list.
    """
    rules, entries = _Rules(model), Counter[tuple[str, int]]()
    for name, quantity in model["quantities"].items():
        if not name.startswith(_WORKING):
            line = rules.line_in(name)
            declared = {key: value for key, value in quantity["with"].items() if not (line and key in _WORDING)}
            compiled = {
                key: value for key, value in quantity.get("compiled", {}).items() if not line or key not in _WORDING
            }
            entry = [rules.unnamed(name, line), quantity["is"], declared, compiled, rules.spelt(name, line)]
            entries[digest_of(entry), len(rules.lists[line.partition(".")[0]]) if line else 1] += 1
    # Each line of a list must have every quantity that another has.
    listed = sorted([digest, count == lines] for (digest, lines), count in entries.items())
    further = {key: value for key, value in model["spec"].items() if key != "lines"}
    return digest_of([listed, further, model["doc"], model["class"], model["aliases"]])


def changed_rules(recorded: Data, todays: Data) -> list[str]:
    """The labels of the recorded quantities that today's model lacks or works out otherwise.

    Quantities that today's model adds don't count, nor do labels or order.
    """
    before, after = _rule_digests(recorded), _rule_digests(todays)
    changed = [name for name, digest in before.items() if after.get(name) != digest]
    labels = [recorded["quantities"][name]["with"].get("label", name) for name in changed]
    firsts = {from_data(model["class"]["timeline"]).first for model in (recorded, todays)}
    return [f'"{label}"' for label in dict.fromkeys(labels)] + ["its timeline"] * (len(firsts) > 1)


def _rule_digests(model: Data) -> dict[str, str]:
    rules = _Rules(model)
    return {
        name: digest_of([rules.spelt(name, ""), *map(quantity["with"].get, _OF_THE_RULES)])
        for name, quantity in model["quantities"].items()
        if not name.startswith(_WORKING)
    }


class _Rules:
    """A model's rules, without what is an accident of one case: the numbers of workings and the names of lines."""

    def __init__(self, model: Data) -> None:
        self._quantities = model["quantities"]
        lines = from_data(model["spec"].get("lines", {"dict": []}))
        self.lists: dict[str, list[str]] = {name: [line.key for line in named] for name, named in lines.items()}
        self._keys = [key for keys in self.lists.values() for key in keys]
        self._spelt: dict[tuple[str, str], str] = {}

    def line_in(self, name: str) -> str:
        """Such as "other_costs.land_lease", for a quantity of that line; empty for any other."""
        start = name.rpartition(".")[0]
        return next((key for key in self._keys if start.endswith(key)), "") if start else ""

    def unnamed(self, name: str, own_line: str) -> str:
        """A rule's own line needs no name, nor does the only line of a list."""
        line = self.line_in(name)
        list_name = line.partition(".")[0]
        return (
            name.replace(line, f"{list_name}.*")
            if line and (line == own_line or self.lists[list_name] == [line])
            else name
        )

    def spelt(self, name: str, own_line: str) -> str:
        """The digest of a quantity's rule."""
        if (name, own_line) not in self._spelt:
            quantity = self._quantities[name]
            is_missing = quantity.get("compiled", {}).get("may_be_missing")
            rule = self._spell(quantity.get("rule"), own_line)
            self._spelt[name, own_line] = digest_of([quantity["with"].get("kind"), is_missing, rule])
        return self._spelt[name, own_line]

    def _spell(self, rule: Any, own_line: str) -> Any:
        if isinstance(rule, str):
            return self.spelt(rule, own_line) if rule.startswith(_WORKING) else self.unnamed(rule, own_line)
        if not isinstance(rule, list):
            return rule
        return self._over_lines(rule) or [rule[0], *(self._spell(argument, own_line) for argument in rule[1:])]

    def _over_lines(self, rule: list[Any]) -> list[Any] | None:
        """For a + b + c, with a like term for each line of a list in turn, the one term; else None."""
        for keys in self.lists.values():
            if len(keys) < 2 or len(rule) != 3 or not self._reads(rule[2], keys[-1]):
                continue
            terms: list[Any] = []
            rest = rule
            while len(terms) < len(keys) - 1 and isinstance(rest, list) and len(rest) == 3 and rest[0] == rule[0]:
                terms, rest = [rest[2], *terms], rest[1]
            if len(terms) == len(keys) - 1 and self._reads(rest, keys[0]):
                first, *others = map(self._spell, [rest, *terms], keys)
                if all(other == first for other in others):
                    return ["each line", rule[0], first]
        return None

    def _reads(self, rule: Any, line: str) -> bool:
        if isinstance(rule, list):
            return any(self._reads(argument, line) for argument in rule[1:])
        return isinstance(rule, str) and (self.line_in(rule) == line or rule.startswith(_WORKING))
