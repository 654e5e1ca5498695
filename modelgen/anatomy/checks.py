"""The checks that a workbook makes of itself: which cells, what they are called, and which values pass."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

from modelgen.anatomy.cells import Cells
from modelgen.anatomy.labelled import LabelledCells
from modelgen.anatomy.shapes import Block, Shape
from modelgen.anatomy.sums import terms
from modelgen.reader import CellError, Key, Node, Value

State = Literal["passes", "fails", "silent"]

_CALLED_A_CHECK = re.compile(
    r"\b(cross.?)?check(s|sum)?\b(?! (valves?|no|number|date|amount|fees?)\b)|\bchk\b|reconcil|\btall(y|ies)\b"
    r"|integrity|sanity|\bties?.out\b|imbalance|out of balance|(should|must) (be |equal |= ?)(0|zero|nil)\b"
    r"|sources ?(-|less|minus|=|vs\.?) ?uses|\bkontroll|\bcontrôle\b|\bprüfung|\bcomprobaci|\bverifica",
    re.IGNORECASE,
)
_CALLED_A_GAP = re.compile(r"\W*(diff(erence)?|delta|error|variance|gap|balance)\W*", re.IGNORECASE)
_CLAIM = re.compile(
    r"\b(repaid|paid off|balanced|balances|match(es)?|equals?|agrees?|ok|valid|fully \w+ed|adds? up|sums? to)\b"
    r"|\w ?= ?\w",
    re.IGNORECASE,
)
_ALARM = re.compile(r"\b(errors?|alerts?|breach(ed)?|fail\w*|warning|mismatch|imbalance|negative|exceed\w*)\b", re.I)
_AT_THE_END = re.compile(r"repaid|paid off|fully", re.IGNORECASE)
_A_FLAG = re.compile(r"\b(flag|switch|toggle|counter|indicator|trigger)\b", re.IGNORECASE)
_GOOD = re.compile(
    r"\W*(ok(ay)?|pass(ed)?|balanced?|balances|in balance|correct|match(es|ed)?|reconciled|tallied|good|no errors?.*"
    r"|(all |model |checks? )+(ok|pass(ed)?|good|clear))\W*|\s*[✓✔]\s*",
    re.IGNORECASE,
)
_BAD = re.compile(
    r"\W*(err(or)?s?\b.*|fail(ed|s)?|check( \w+)?|not (ok|balanced|matched)|unbalanced|imbalance|out of balance"
    r"|mismatch|incorrect|wrong|unusual|alert|warning|(does ?n.t|does not) (balance|match|tally))\W*|\s*[✗✘]\s*",
    re.IGNORECASE,
)
_ABOUT_THE_WORKBOOK = re.compile(r"err|balanc|check|unusual|\bok\b.*(fail|alert|warn)|(fail|alert|warn).*\bok\b", re.I)
_YES_AND_NO = {"yes": True, "y": True, "true": True, "no": False, "n": False, "false": False}
_COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
_LOGICAL = frozenset({"IF", "AND", "OR", "NOT"})
_WRAPPERS = ("ROUND", "ABS", "IFERROR", "TRUNC", "INT")
_LONGEST_LABEL = 70
# A block of more rows than this is a table, and only its heading can call it a check.
_MOST_LABELLED_ROWS = 30
# Statements are published in whole units, so their parts can miss their total by one or two.
_LEFT_BY_ROUNDING, _MOST_ROUNDING, _LEFT_BY_ARITHMETIC, _NOISE = 2.0, 2e-3, 1e-5, 1e-9


@dataclass(frozen=True)
class OwnCheck:
    """Copies of one formula under one label, such as the "Balance check" of every year.

    `verdicts` says which values pass, for a check that shows TRUE, "OK" or a 0 or 1. A check that shows a
    difference has `tolerances` in its place. `sides` are the two things that should be equal, as they read in the
    first cell. A check without them tests a limit, such as a covenant, or gathers other checks.
    """

    cells: tuple[Key, ...]
    label: str
    sides: tuple[Node, Node] | None
    verdicts: Mapping[Value, bool] = field(default_factory=dict)
    tolerances: Mapping[Key, float] = field(default_factory=dict)

    def state(self, key: Key, value: Value) -> State:
        """What it means if one of its cells holds this value. A blank, or a text such as "n/a", is silent."""
        if isinstance(value, CellError):
            return "fails"
        if self.tolerances and isinstance(value, float):
            return "passes" if abs(value) <= self.tolerances[key] else "fails"
        verdict = self.verdicts.get(value)
        return "silent" if verdict is None else "passes" if verdict else "fails"

    def passes(self, key: Key, value: Value) -> bool:
        return self.state(key, value) != "fails"

    def describe(self, address: str) -> str:
        """Such as "Checks!C9 (Debt fully repaid)", for some of its cells."""
        return f"{address} ({self.label})" if self.label else address

    def failing(self, cells: Cells) -> list[Key]:
        """Its cells that fail as the workbook stands."""
        return [key for key in self.cells if not self.passes(key, cells.value(key))]


def find_checks(cells: LabelledCells) -> list[OwnCheck]:
    return [check for block in cells.blocks if _may_check(block.shape) for check in _checks_in(cells, block)]


def _may_check(shape: Shape) -> bool:
    """A quick look at the tokens, which spares most formulas from being parsed."""
    signs = {"-", *_COMPARISONS}
    return bool(shape.references) and bool(shape.functions & _LOGICAL or signs.intersection(shape.outline))


def _checks_in(cells: LabelledCells, block: Block) -> Iterator[OwnCheck]:
    area, shape = block
    speaks = any(token.kind == "text" and _verdict_of_text(token.text[1:-1]) is not None for token in shape.tokens)
    heading = cells.labels.heading(area.first)
    if (area.height > 1 and _is_called_a_check(heading)) or area.height > _MOST_LABELLED_ROWS:
        parts = [(block.cells, heading)]
    else:
        rows = ([key for key in block.cells if key[1] == row] for row in range(area.top, area.bottom + 1))
        parts = [(row, _label(cells, row[0], heading)) for row in rows]
    for keys, label in parts:
        is_named = _is_called_a_check(label) or _is_on_a_sheet_of_checks(cells, keys[0], label)
        is_a_claim = len(label) <= _LONGEST_LABEL and bool(_CLAIM.search(label)) and not _A_FLAG.search(label)
        if (is_named or is_a_claim or speaks) and (tree := cells.tree(keys[0])):
            if verdicts := _verdicts(tree, label, is_named, is_a_claim):
                # "Debt repaid" is rightly FALSE in every year but the last.
                judged = keys[-1:] if _AT_THE_END.search(label) and cells.timelines.over(keys[-1]) else keys
                sides = _sides_of_test(_test_in(cells.tree(judged[0]) or tree))
                if speaks or not (_is_a_switch(cells, keys) or (not sides and _is_never_met(cells, judged, verdicts))):
                    yield OwnCheck(tuple(judged), label, sides, verdicts)
            elif is_named and (sides := _sides_of_difference(tree)) and _is_a_gap(cells, keys):
                yield OwnCheck(tuple(keys), label, sides, tolerances=_tolerances(cells, keys))


def _is_a_switch(cells: LabelledCells, keys: list[Key]) -> bool:
    """True for a test of the period, and for one that amounts are multiplied by, whatever it is called."""
    key = keys[-1]
    if len(keys) > 1 and any(map(cells.timelines.is_period, cells.graph.precedents(key))):
        return True
    readers = (cells.shape_of.get(reader) for reader in cells.graph.some_dependents(key, 5))
    return any(
        cells.number(cell) not in (None, 0, 1)
        for shape in readers
        if shape and ("*" in shape.outline or "IF" in shape.functions)
        for cell in shape.sample
    )


def _is_never_met(cells: Cells, keys: list[Key], verdicts: Mapping[Value, bool]) -> bool:
    """A limit that shows FALSE in every period of a row more likely counts FALSE as the pass."""
    return len(keys) > 2 and not any(verdicts.get(cells.value(key)) for key in keys)


def _label(cells: LabelledCells, key: Key, heading: str) -> str:
    """In a list of checks, the nearest text may be a verdict or a one-word class, with the sentence further left."""
    label = cells.labels.row_label(key)
    if " " not in label and not _is_called_a_check(label) and isinstance(cells.value(key), str):
        before = ((*key[:2], column) for column in cells.book.sheets[key[0]].rows[key[1]] if column < key[2])
        texts = (text.strip() for cell in before if isinstance(text := cells.saved(cell), str))
        label = max((text for text in texts if _verdict_of_text(text) is None), key=len, default="")
    if _is_called_a_check(heading) and len(heading.split()) <= 2 and not _is_called_a_check(label):
        return f"{heading}: {label}" if label and cells.shape_of[key].functions & _LOGICAL else label or heading
    return label


def _is_called_a_check(label: str) -> bool:
    return len(label) <= _LONGEST_LABEL and bool(_CALLED_A_CHECK.search(label))


def _is_on_a_sheet_of_checks(cells: Cells, key: Key, label: str) -> bool:
    """There, every TRUE or FALSE is a check, and so is a row that is only called "Difference"."""
    if not re.search(r"check|validation|integrity", key[0], re.IGNORECASE):
        return False
    return isinstance(cells.value(key), bool) or bool(_CALLED_A_GAP.fullmatch(label))


def _verdict_of_text(text: str) -> bool | None:
    return True if _GOOD.fullmatch(text) else False if _BAD.fullmatch(text) else None


def _unguarded(node: Node) -> Node:
    return _unguarded(node.args[0]) if node.kind == "function" and node.value == "IFERROR" and node.args else node


def _test_in(tree: Node) -> Node:
    """The comparison that decides the check: =A1=B1 itself, or the condition of an IF."""
    tree = _unguarded(tree)
    return tree.args[0] if tree.kind == "function" and tree.value == "IF" and tree.args else tree


def _verdicts(tree: Node, label: str, is_named: bool, is_a_claim: bool) -> dict[Value, bool]:
    """Whether each value that the formula can show is a pass. Empty if it shows amounts, or its sense is unclear."""
    tree, test = _unguarded(tree), _test_in(tree)
    if test is tree:
        is_logical = tree.value in (*_COMPARISONS, *_LOGICAL) and tree.kind in ("operator", "function")
        shown: list[Value] = [True, False] if is_logical else []
    else:
        branches = [*tree.args[1:], Node("logical", False)][:2]
        shown = [one.value for one in branches if one.kind in ("text", "number", "logical")]
        spoken = [_verdict_of_text(one.value) if one.kind == "text" else None for one in branches]
        if spoken != [None, None] and (is_named or _is_no_grade(branches, test)):
            return _spoken_verdicts(branches, spoken)
    if len(shown) != 2 or shown[0] == shown[1] or not (is_named or is_a_claim):
        return {}
    holds = _passes_when_true(test, shown, label, is_named)
    return {} if holds is None else {shown[0]: holds, shown[1]: not holds}


def _is_no_grade(branches: list[Node], test: Node) -> bool:
    """False for IF(mark>=40,"Pass","Fail") and IF(npv>0,"OK","Reject"): they judge data, not the workbook."""
    if any(branch.kind not in ("text", "logical") for branch in branches):
        return False
    texts = " ".join(str(branch.value) for branch in branches)
    return _sides_of_test(test) is not None or bool(_ABOUT_THE_WORKBOOK.search(texts))


def _spoken_verdicts(branches: list[Node], spoken: list[bool | None]) -> dict[Value, bool]:
    """From IF(test,"OK","Look again"): one branch says what it means, so the other means the opposite."""
    first = spoken[0] if spoken[0] is not None else not spoken[1]
    pairs = zip(branches, (first, not first), strict=True)
    return {} if spoken[0] == spoken[1] else {one.value: good for one, good in pairs if one.kind in ("text", "logical")}


def _passes_when_true(test: Node, shown: list[Value], label: str, is_named: bool) -> bool | None:
    """Whether the check passes when its test holds. A 1 is a pass in some workbooks and an alarm in others."""
    means_yes = _YES_AND_NO.get(str(shown[0]).strip().lower())
    if not is_named and means_yes is None and not label.rstrip().endswith("?"):
        return None
    if (agrees := _tests_agreement(test)) is not None:
        return agrees
    if means_yes is None:
        return None
    if _ALARM.search(label):
        return means_yes if re.search(r"\b(no|not|non|never)\b", label, re.IGNORECASE) else not means_yes
    is_below_zero = test.value == "<" and test.args[1] == Node("number", 0.0)
    return means_yes if _CLAIM.search(label) or (isinstance(shown[0], bool) and not is_below_zero) else None


def _tests_agreement(test: Node) -> bool | None:
    """True for A1=B1 and ABS(A1-B1)<0.01, False for their opposites, and None for any other test."""
    if test.kind != "operator" or test.value not in _COMPARISONS or any(arg.kind == "text" for arg in test.args):
        return None
    if test.value in ("=", "<>"):
        return bool(test.value == "=")
    return test.value.startswith("<") if test.args[0].calls("ABS")[:1] == [_unrounded(test.args[0])] else None


def _unrounded(node: Node) -> Node:
    return _unrounded(node.args[0]) if node.kind == "function" and node.value == "ROUND" and node.args else node


def _bare(node: Node) -> Node:
    return _bare(node.args[0]) if node.kind == "function" and node.value in _WRAPPERS and node.args else node


def _sides_of_test(test: Node) -> tuple[Node, Node] | None:
    if _tests_agreement(test) is None:
        return None
    left, right = map(_bare, test.args)
    if test.value in ("=", "<>") and right != Node("number", 0.0):
        return left, right
    return _sides_of_difference(left) or (left, Node("number", 0.0))


def _sides_of_difference(node: Node) -> tuple[Node, Node] | None:
    """What is added and what is taken away in A1-B1, ROUND(A1-B1-C1,2) and the like."""
    node = _bare(node)
    if node.kind == "operator" and node.value == "-" and len(node.args) == 2 and len(terms(node)) == 2:
        return _bare(node.args[0]), _bare(node.args[1])
    added, taken = ([term for sign, term in terms(node) if sign == wanted] for wanted in (1, -1))
    if not added or not taken:
        return None
    return Node("function", "SUM", tuple(added)), Node("function", "SUM", tuple(taken))


def _largest_read(cells: Cells, key: Key) -> float:
    return max((abs(cells.number(one) or 0) for one in cells.graph.precedents(key)), default=0.0)


def _is_a_gap(cells: Cells, keys: list[Key]) -> bool:
    """False for a row called "Check" that works out a figure a second way, for the eye to compare.

    Such a figure comes from more than adding, is as large as what it reads, or repeats a figure just above it.
    """
    values = {key: value for key in keys if (value := cells.number(key)) is not None}
    tolerances = _tolerances(cells, keys)
    if any(abs(value) <= tolerances[key] for key, value in values.items()) or not values:
        return True
    if {"*", "/", "^"}.intersection(cells.shape_of[keys[0]].outline):
        return False
    (sheet, row, column), value = next(iter(values.items()))
    repeats = any(abs((cells.number((sheet, row - up, column)) or 0) - value) < 1e-6 for up in range(1, 12))
    return not repeats and any(abs(value) < _largest_read(cells, key) / 2 for key, value in values.items())


def _tolerances(cells: Cells, keys: list[Key]) -> dict[Key, float]:
    """A period in which both sides have run down to nothing still carries the noise of the largest."""
    sizes = {key: _largest_read(cells, key) for key in keys}
    noise = max(max(sizes.values()), 1.0) * _NOISE
    return {
        key: max(size * _LEFT_BY_ARITHMETIC, min(_LEFT_BY_ROUNDING, size * _MOST_ROUNDING), noise)
        for key, size in sizes.items()
    }
