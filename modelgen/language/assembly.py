"""Putting a model together: what it, its parts and its lines declare, under flat names and in the sheet's order."""

import re
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from functools import partial, reduce
from typing import Any, NamedTuple

from modelgen.errors import ModelError
from modelgen.language.circles import Circle
from modelgen.language.declarations import Alias, Declaration, Kind
from modelgen.language.expressions import Ref
from modelgen.language.inputs import Input
from modelgen.language.later_names import is_built_in, renamings, with_both
from modelgen.language.model import Block, Model
from modelgen.language.parts import LINE_NAMES, HeldBlock, Lines, line_key
from modelgen.language.spec import LineNames
from modelgen.language.tracing import require_known

Member = Declaration | HeldBlock | Lines[Any] | Circle
_MEMBERS = (Declaration, HeldBlock, Lines, Circle)


class _Source(NamedTuple):
    """Where a quantity was declared. `rank` is 0 in the model's own class, and rises through its parents."""

    identity: int
    where: str
    rank: int


class Assembly:
    """`holders` gives the `self` of each rule: the model, a part or a line."""

    def __init__(self, model: type[Model]) -> None:
        new_names = renamings(model)
        self.model = with_both(model, new_names)
        self.declared: dict[str, Declaration] = {}
        self.holders: dict[str, Block] = {}
        self.circles: list[Circle] = []
        self.lines: dict[str, tuple[LineNames, ...]] = {}
        self._sections: dict[str, str] = {}
        self._sources: dict[str, _Source] = {}
        self._wirings: list[tuple[Block, Block, HeldBlock]] = []

        members = members_of(model, new_names)
        has_parts = any(isinstance(member, HeldBlock) for member in members.values())
        self.root = _instance(self.model, self._quantity) if has_parts else self.model()
        namespaces = list(_namespaces(model, new_names).values())
        for name, member in members.items():
            rank = next(rank for rank, names in enumerate(namespaces) if name in names)
            if not isinstance(member, Declaration):
                self._hold(name, member, self.root, rank)
                continue
            is_ours = new_names and is_built_in(model.__mro__[rank])
            declaration = _renamed(member, name, new_names) if is_ours else member
            self._declare(
                name, declaration, self.root, _section_in(namespaces, name), _Source(id(member), member.where, rank)
            )
        for instance, owner, held in self._wirings:
            vars(instance).update({name: _follow(path, owner, held) for name, path in held.wiring.items()})
        self._put_in_order()

    def section_of(self, name: str) -> str:
        """A declaration that names no section takes that of the one it replaces or follows."""
        neighbour = self.declared[name].after
        return self._sections[name] or (self.declared[neighbour].section if neighbour else "")

    def _quantity(self, name: str) -> Ref:
        if name not in self.declared:
            raise AttributeError(name, name=name, obj=self.root)
        declared = self.declared[name]
        return Ref(declared.of if isinstance(declared, Alias) else name)

    def _declare(self, name: str, declaration: Declaration, holder: Block, section: str, source: _Source) -> None:
        """A subclass's declaration replaces a part's of the same name, and the other way round."""
        if earlier := self._sources.get(name):
            if earlier.identity == source.identity and declaration.kind in (Kind.INPUT, Kind.CONSTANT):
                return
            if earlier.rank == source.rank:
                raise ModelError(
                    f"{declaration.where}: {name} is also declared at {earlier.where}. Rename one, or give "
                    "its part a prefix."
                )
            if earlier.rank < source.rank:
                self._sections[name] = self._sections[name] or section
                return
        self.declared[name], self.holders[name], self._sources[name] = declaration, holder, source
        self._sections[name] = section or self._sections.get(name, "")

    def _hold(self, name: str, member: Member, owner: Block, rank: int, prefix: str = "") -> None:
        if isinstance(member, Circle):
            vars(owner)[name] = circle = copy(member)
            circle.name = prefix + name
            self.circles.append(circle)
        elif isinstance(member, HeldBlock):
            vars(owner)[name] = self._add_part(member, owner, rank, prefix + member.prefix)
        elif isinstance(member, Lines):
            vars(owner)[name] = filled = copy(member)
            self.lines.setdefault(name, ())
            named = getattr(self.model, LINE_NAMES, {}).get(name, ())
            filled.lines = tuple(self._add_line(member, name, line, owner, rank, prefix) for line in named)

    def _add_part(self, held: HeldBlock, owner: Block, rank: int, prefix: str) -> Block:
        instance = _instance(held.block, partial(getattr, owner))
        members = {name: member for name, member in members_of(held.block).items() if name not in held.wiring}
        names = _flat_names(members, prefix, given_prefix="")
        for name, member in members.items():
            if isinstance(member, Declaration):
                declaration = _renamed(member, names[name], names)
                if held.section and declaration.kind in (Kind.ROW, Kind.VALUE):
                    declaration.section = held.section
                if prefix and declaration.after not in names.values():
                    declaration.after = None
                section = declaration.section or _section_in(map(vars, held.block.__mro__), name)
                self._adopt(name, declaration, instance, section, _Source(id(member), member.where, rank))
            else:
                self._hold(name, member, instance, rank, prefix)
        self._wirings.append((instance, owner, held))
        return instance

    def _add_line(self, lines: Lines[Any], list_name: str, line: str, owner: Block, rank: int, prefix: str) -> Block:
        instance, key = _instance(lines.block, partial(getattr, owner)), f"{list_name}.{line_key(line)}"
        members = members_of(lines.block)
        names = _flat_names(members, f"{prefix}{key}.", given_prefix=f"{key}.")
        for name, member in members.items():
            if not isinstance(member, Declaration):
                raise ModelError(f"{lines.where}: a line holds only inputs, rows and the like, but {name} is none.")
            declaration = _renamed(member, names[name], names)
            if declaration.kind is not Kind.CONSTANT:
                declaration.label = _label_in_line(member.label, line)
                declaration.section = member.section or lines.label
            if declaration.kind in (Kind.REQUIREMENT, Kind.CAUTION):
                quoted = line.replace("{", "{{").replace("}", "}}")
                declaration.note = f'in {list_name}, the line "{quoted}": {declaration.note}'
            self._adopt(name, declaration, instance, declaration.section, _Source(id(member), member.where, rank))
        size = next((names[name] for name, member in members.items() if isinstance(member, Input)), None)
        if size is None:
            raise ModelError(f"{lines.where}: {lines.block.__name__} has no input. Give it one, such as an amount.")
        if (named := LineNames(line, key, size)) not in self.lines[list_name]:
            self.lines[list_name] += (named,)
        return instance

    def _adopt(self, name: str, declaration: Declaration, instance: Block, section: str, source: _Source) -> None:
        vars(instance)[name] = Ref(declaration.of if isinstance(declaration, Alias) else declaration.name)
        self._declare(declaration.name, declaration, instance, section, source)

    def _put_in_order(self) -> None:
        order = list(self.declared)
        for name, declaration in self.declared.items():
            if declaration.after is not None:
                require_known(declaration.after, self.declared, declaration.where)
                order.remove(name)
                order.insert(order.index(declaration.after) + 1, name)
        self.declared = {name: self.declared[name] for name in order}


def members_of(block: type[Block], new_names: Mapping[str, str] | None = None) -> dict[str, Member]:
    """A parent model's come first, then the model's own, then its blocks'. A replacement keeps its place."""
    lineage = [base for base in reversed(block.__mro__) if issubclass(base, Model)]
    blocks = [parent for base in block.__mro__ if base not in lineage for parent in reversed(base.__mro__)]
    members: dict[str, Member] = {}
    namespaces = _namespaces(block, new_names or {})
    for name in dict.fromkeys(name for base in lineage + blocks for name in namespaces[base]):
        nearest, *replaced = (names[name] for names in namespaces.values() if name in names)
        if isinstance(nearest, _MEMBERS):
            members[name] = nearest
        elif any(isinstance(earlier, Declaration) for earlier in replaced):
            code = getattr(nearest, "__code__", None)
            where = f"{code.co_filename}, line {code.co_firstlineno}" if code else block.__name__
            raise ModelError(f"{where}: {name} replaces a declaration, so it needs @row, @value or the like above it.")
    return members


def _namespaces(block: type[Block], new_names: Mapping[str, str]) -> dict[type, Mapping[str, Any]]:
    """What each class defines, the nearest first, with the built-in ones' names changed as given."""
    return {
        base: {new_names.get(name, name): member for name, member in vars(base).items()}
        if new_names and is_built_in(base)
        else vars(base)
        for base in block.__mro__
    }


def _section_in(namespaces: Iterable[Mapping[str, Any]], name: str) -> str:
    versions = (names.get(name) for names in namespaces)
    return next((version.section for version in versions if isinstance(version, Declaration) and version.section), "")


def _instance(block: type[Block], look_up: Callable[[str], object]) -> Block:
    """An instance that asks `look_up` for any name that its class lacks."""
    instance: Block = type(block.__name__, (block,), {"__getattr__": lambda _, name: look_up(name)})()
    return instance


def _flat_names(members: Mapping[str, Member], prefix: str, *, given_prefix: str) -> dict[str, str]:
    """Constants are shared by all uses of a block. A private name stays private."""
    prefixes = {Kind.INPUT: given_prefix, Kind.CONSTANT: ""}
    return {
        name: "_" * name.startswith("_") + prefixes.get(member.kind, prefix) + name.removeprefix("_")
        for name, member in members.items()
        if isinstance(member, Declaration)
    }


def _renamed(original: Declaration, name: str, names: Mapping[str, str]) -> Declaration:
    """A copy in which the names of its neighbours are flat too."""
    declaration = copy(original)
    declaration.name = name
    declaration.after = original.after and names.get(original.after, original.after)
    if isinstance(declaration, Input):
        declaration.needed_with = tuple(names.get(other, other) for other in declaration.needed_with)
    if isinstance(declaration, Alias):
        declaration.of = names.get(declaration.of, declaration.of)
    if declaration.kind in (Kind.REQUIREMENT, Kind.CAUTION):
        declaration.note = re.sub(r"(?<=\{)\w+(?=\})", lambda found: names.get(found[0], found[0]), original.note)
    return declaration


def _label_in_line(label: str, line: str) -> str:
    if "{name}" in label:
        return label.replace("{name}", line)
    return f"{line}: {label if label[:2].isupper() else label[:1].lower() + label[1:]}"


def _follow(path: str, owner: Block, held: HeldBlock) -> object:
    try:
        return reduce(getattr, str(path).split("."), owner)
    except AttributeError:
        raise ModelError(f'{held.where}: the model has no "{path}". Write it as "taxes.income".') from None
