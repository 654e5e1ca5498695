"""A range where one value is needed. Excel takes the cell that lies in the formula's own row or column."""

from modelgen.reader import Key, Reference, Token
from modelgen.reader.tokens import in_calls

_OPERATORS = frozenset({"+", "-", "*", "/", "^", "&", "=", "<>", "<", ">", "<=", ">="})
_TAKE_ONE_VALUE = frozenset({
    "ABS", "DATE", "DAY", "EXP", "FV", "INT", "IPMT", "ISNUMBER", "LN", "MOD", "MONTH", "NOT", "NPER", "PMT", "POWER",
    "PPMT", "PV", "ROUND", "ROUNDDOWN", "ROUNDUP", "SINGLE", "SQRT", "YEAR",
})  # fmt: skip
# These hand a range on to whatever is around them.
_PASS_ON = frozenset({"IF", "IFERROR", "CHOOSE"})
# These take a whole range as it is, but in an ordinary formula they don't make arithmetic on it work on every cell.
_TAKE_A_RANGE = frozenset({"AND", "AVERAGE", "MAX", "MIN", "OR", "SUM"})
_KNOWN = _TAKE_ONE_VALUE | _PASS_ON | _TAKE_A_RANGE


def intersected(tokens: list[Token], at: Key, *, is_array: bool) -> list[Token]:
    """The formula with each such range cut to its cell: in row 5, =$B:$B*2 reads as =$B5*2, unless it is an array."""
    if all(token.reference is None or token.reference.is_cell for token in tokens):
        return tokens
    texts = ["", *(token.text for token in tokens), ""]
    cut = list(tokens)
    for index, (token, calls) in enumerate(in_calls(tokens)):
        # A file spells the @ of `@Rates` as SINGLE(Rates), which asks for one cell whatever is around it.
        is_single = bool(calls) and calls[-1][0] == "SINGLE"
        if is_array and not is_single:
            continue
        names = ["SINGLE"] if is_single else [name for name, _ in calls]
        if token.reference and not token.reference.is_cell and _KNOWN.issuperset(names):
            beside = {texts[index], texts[index + 2]}
            takers = [name for name in names if name not in _PASS_ON]
            needs_one_value = beside & _OPERATORS or not takers or takers[-1] in _TAKE_ONE_VALUE
            if needs_one_value and ":" not in beside and (cell := _cell_in_line(token.reference, at)):
                cut[index] = Token("reference", str(cell), cell)
    return cut


def _cell_in_line(reference: Reference, at: Key) -> Reference | None:
    _, row, column = at
    if reference.left == reference.right and reference.top <= row <= reference.bottom:
        return reference._replace(top=row, bottom=row, top_fixed=False, bottom_fixed=False)
    if reference.top == reference.bottom and reference.left <= column <= reference.right:
        return reference._replace(left=column, right=column, left_fixed=False, right_fixed=False)
    return None
