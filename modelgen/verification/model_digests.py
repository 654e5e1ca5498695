"""Telling whether two recorded models are the same model."""

from typing import Any

from modelgen.workbook.record.specs import Data, digest_of

_WORKING = "_working_"
# Of a declaration, these bear on the results. The rest is wording and look.
_OF_THE_RULES = ("value", "keys", "values", "first", "options")


def revision_digest(model: Data) -> str:
    """The SHA-256 by which a revision of a built-in model is listed."""
    return digest_of(model)


def changed_rules(recorded: Data, todays: Data) -> list[str]:
    """The labels of the recorded quantities that today's model lacks or works out otherwise.

    Quantities that today's model adds don't count, nor do labels or order.
    """
    before, after = _rule_digests(recorded), _rule_digests(todays)
    changed = [name for name, digest in before.items() if after.get(name) != digest]
    labels = [recorded["quantities"][name]["with"].get("label", name) for name in changed]
    is_same_timeline = _first_period(recorded) == _first_period(todays)
    return [f'"{label}"' for label in dict.fromkeys(labels)] + ["its timeline"] * (not is_same_timeline)


def _first_period(model: Data) -> object:
    return model["class"]["timeline"]["Timeline"].get("first", 0)


def _rule_digests(model: Data) -> dict[str, str]:
    """Workings are numbered as they are made, so each stands in its reader's rule by what it works out."""
    quantities, digests = model["quantities"], {}

    def digest(name: str) -> str:
        if name not in digests:
            declared = quantities[name]["with"]
            digests[name] = digest_of([spelt(quantities[name].get("rule")), *map(declared.get, _OF_THE_RULES)])
        return digests[name]

    def spelt(rule: Any) -> Any:
        if isinstance(rule, list):
            return [rule[0], *map(spelt, rule[1:])]
        return digest(rule) if isinstance(rule, str) and rule.startswith(_WORKING) else rule

    return {name: digest(name) for name in quantities if not name.startswith(_WORKING)}
