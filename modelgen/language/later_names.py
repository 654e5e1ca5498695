"""Keeping a user's names apart from those that our classes gained after the user's was written.

A subclass replaces a row by declaring its name. If that name was not ours when the class was released, the user meant
no such thing. Then ours becomes `built_in_<name>`, and each side's rules go on reading their own.
"""

import sys
from functools import cache
from pathlib import Path
from typing import Any

from modelgen.language.declarations import Declaration
from modelgen.language.expressions import Ref
from modelgen.language.model import Block, Model

_PRESENTATION = ("timeline", "headline", "statements", "charts", "decision")


def is_built_in(block: type) -> bool:
    return block.__module__.startswith("modelgen.")


def renamings(model: type[Model]) -> dict[str, str]:
    """The new name for each of ours that a user's class has too, unless the class lists it in `replaces`."""
    ours = [base for base in model.__mro__ if is_built_in(base)]
    theirs = [base for base in model.__mro__[:-1] if not is_built_in(base)]
    own_names = {name for base in theirs for name in vars(base) if not name.startswith("__")} - {"_compiled_spec"}
    if not own_names:
        return {}
    released = [base for base in ours if _key(base) in _released()]
    known = {name for base in released for name in _released()[_key(base)]}
    known |= {name for base in theirs if isinstance(meant := vars(base).get("replaces"), tuple) for name in meant}
    # What Block and Model offer for overriding is meant to be, unless the user's is a row or an input.
    offered = {*vars(Block), *vars(Model)}
    declared = {name for base in theirs for name, member in vars(base).items() if isinstance(member, Declaration)}
    later = {name for base in released for parent in base.__mro__ for name in vars(parent)} - known
    clashing = (own_names & later) - (offered - declared)
    return {name: "_" * name.startswith("_") + "built_in_" + name.lstrip("_") for name in sorted(clashing)}


def with_both(model: type[Model], new_names: dict[str, str]) -> type[Model]:
    """The model in which each of these names means ours to our code, and the user's to the user's."""
    if not new_names:
        return model
    members: dict[str, object] = {"__doc__": model.__doc__, "__module__": model.__module__}
    for name in _PRESENTATION:
        if is_built_in(next(base for base in model.__mro__ if name in vars(base))):
            members[name] = _renamed_within(getattr(model, name), new_names)
    for name, new_name in new_names.items():
        ours, theirs = (
            next(vars(base)[name] for base in model.__mro__ if name in vars(base) and is_built_in(base) == wanted)
            for wanted in (True, False)
        )
        members[name] = _ByReader(_as_read(ours, new_name), _as_read(theirs, name))
    return type(model.__name__, (model,), members)


class _ByReader:
    def __init__(self, ours: Any, theirs: Any) -> None:
        self.ours, self.theirs = ours, theirs

    def __get__(self, model: object, owner: type | None = None) -> Any:
        is_ours = sys._getframe(1).f_globals.get("__name__", "").startswith("modelgen.")
        member = self.ours if is_ours else self.theirs
        return member.__get__(model, owner) if hasattr(member, "__get__") else member


def _as_read(member: object, name: str) -> object:
    return Ref(getattr(member, "of", name)) if isinstance(member, Declaration) else member


def _renamed_within(item: Any, new_names: dict[str, str]) -> Any:
    if isinstance(item, str):
        bare = item.removeprefix("-")
        return item.removesuffix(bare) + new_names.get(bare, bare)
    if not isinstance(item, tuple):
        return item
    parts = [_renamed_within(part, new_names) for part in item]
    return type(item)(*parts) if hasattr(item, "_fields") else tuple(parts)


def _key(block: type) -> str:
    package = block.__module__.removeprefix("modelgen.").removeprefix("models.").partition(".")[0]
    return f"{package}.{block.__name__}"


@cache
def _released() -> dict[str, set[str]]:
    """For each released class, every name that it had, its parents' included."""
    _, *lines = Path(__file__).with_name("released_names.txt").read_text(encoding="utf-8").splitlines()
    words = {key: rest.split() for key, _, rest in (line.partition(":") for line in lines)}

    def names_of(key: str) -> set[str]:
        return {name for word in words[key] for name in (names_of(word) if word in words else [word])}

    return {key: names_of(key) for key in words}
