"""Blocks that a model holds by name: one as a part, or any number of like ones as the lines of a list."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache, reduce
from operator import add
from typing import Generic, NamedTuple, TypeVar, cast

from modelgen.errors import ModelError
from modelgen.language.declarations import declaring_line
from modelgen.language.expressions import Expr, Operand, expression
from modelgen.language.model import Block, Model

AnyBlock = TypeVar("AnyBlock", bound=Block)
NamedLines = tuple[tuple[str, tuple[str, ...]], ...]
"""The name of each list, with the names of its lines."""
LINE_NAMES = "_line_names"
_LONGEST_KEY = 60


class HeldBlock(NamedTuple):
    block: type[Block]
    prefix: str
    section: str
    wiring: Mapping[str, str]
    where: str


def part(block: type[AnyBlock], *, prefix: str = "", section: str = "", **wiring: str) -> AnyBlock:
    """A block as a named part of a model, whose other parts read it as `self.operations.ebitda`.

    What the block reads but doesn't declare comes from the model, unless `wiring` says where: income="tax.income".
    To use one block twice, give a `prefix` for its rows and results, and a `section`; its inputs are shared.
    """
    _require_block(block)
    return cast(AnyBlock, HeldBlock(block, prefix, section, wiring, declaring_line()))


class Lines(Generic[AnyBlock]):
    """A list of like things, such as costs. The case names the lines, and each gets the block's inputs and rows.

    The block's first input, and any other in money, is 0 in a scenario that leaves the line out.
    """

    def __init__(self, block: type[AnyBlock], label: str) -> None:
        _require_block(block)
        self.block, self.label, self.where = block, label, declaring_line()
        self.lines: tuple[AnyBlock, ...] = ()

    def __iter__(self) -> Iterator[AnyBlock]:
        return iter(self.lines)

    def __len__(self) -> int:
        return len(self.lines)

    def total(self, figure: Callable[[AnyBlock], Operand]) -> Expr:
        """The sum of a figure over the lines, as in `total(lambda line: line.cost)`; 0 if there are none."""
        return reduce(add, [expression(figure(line)) for line in self.lines] or [expression(0)])


def with_lines(model: type[Model], lines: NamedLines) -> type[Model]:
    """The model with these lines in its lists. The same lines give the same class, which is compiled once."""
    return _with_lines(cast(type, model), lines) if lines else model


@lru_cache(maxsize=256)
def _with_lines(model: type, lines: NamedLines) -> type[Model]:
    members = {LINE_NAMES: dict(lines), "__doc__": model.__doc__, "__module__": model.__module__}
    return type(model.__name__, (model,), members | {"__qualname__": model.__qualname__})


def line_key(name: str) -> str:
    """What stands for a line in the names of its inputs: "Land lease" gives land_lease.

    It must suit a defined name in any spreadsheet, so a name in another script gets a number that is drawn from it.
    """
    letters = unicodedata.normalize("NFKD", name.casefold())
    key = "_".join(re.findall(r"[a-z0-9]+", re.sub("[\u0300-\u036f]", "", letters)))
    if key and len(key) <= _LONGEST_KEY and not any(letter.isalpha() and letter > "\u036f" for letter in letters):
        return key
    from zlib import crc32

    return f"{key[:_LONGEST_KEY] or 'line'}_{crc32(letters.encode(errors='replace')):08x}"


def _require_block(block: object) -> None:
    if not (isinstance(block, type) and issubclass(block, Block)) or issubclass(block, Model):
        raise ModelError("A part or a line is a class that derives from Block, and not from Model.")
